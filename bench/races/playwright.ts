import type { Race } from '../race.ts'

export const races: Race[] = [
  [
    'Playwright',
    ['browser', 'playwright', 'expectwire'],
    ['one `route.fulfill`', 'browser', 'playwright', 'bare'],
  ],
]
