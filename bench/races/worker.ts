import type { Race } from '../race.ts'

export const races: Race[] = [
  ['service worker', ['browser', 'worker', 'expectwire'], ['one MSW handler', 'browser', 'worker', 'bare']],
]
