import type { Race } from '../race.ts'

export const races: Race[] = [
  [
    'importing `expectwire` and `expectwire/node`',
    ['imports', 'importing', 'expectwire', 'expectwire/node'],
    ['`msw/node`', 1.4, 'imports', 'importing', 'msw/node'],
  ],
]
