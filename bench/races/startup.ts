import type { Race } from '../race.ts'

const suiteUnder = (runner: string): Race => [
  `a suite of 50 files under ${runner}`,
  ['suite', 'suite', runner, 'expectwire'],
  ['msw', 1, 'suite', 'suite', runner, 'msw'],
  ['nock', 1, 'suite', 'suite', runner, 'nock'],
  ['a hand-written stub', 1.15, 'suite', 'suite', runner, 'stub'],
]

export const races: Race[] = [
  [
    'importing, binding and the first request',
    ['imports', 'firstRequest', 'expectwire'],
    ['`msw/node`', 0.7, 'imports', 'firstRequest', 'msw'],
    ['nock', 0.7, 'imports', 'firstRequest', 'nock'],
  ],
  suiteUnder('Vitest'),
  suiteUnder('Jest'),
]
