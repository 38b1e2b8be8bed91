import type { Race } from '../race.ts'

export const races: Race[] = [
  [
    'service worker',
    ['browser', 'worker', 'expectwire'],
    ['one MSW handler', 1.15, 'browser', 'worker', 'bare'],
  ],
]
