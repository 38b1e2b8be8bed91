import type { Race } from '../race.ts'

const suiteUnder = (runner: string): Race => [
  `a suite of 50 files under ${runner}`,
  ['suite', 'suite', runner, 'expectwire'],
  ['msw', 'suite', 'suite', runner, 'msw'],
  ['nock', 'suite', 'suite', runner, 'nock'],
  ['a hand-written stub', 'suite', 'suite', runner, 'stub'],
]

export const races: Race[] = [
  [
    'importing, binding and the first request',
    ['imports', 'firstRequest', 'expectwire'],
    ['`msw/node`', 'imports', 'firstRequest', 'msw'],
    ['nock', 'imports', 'firstRequest', 'nock'],
  ],
  suiteUnder('Vitest'),
  suiteUnder('Jest'),
]
