import type { Race } from '../race.ts'
import { ours } from '../race.ts'

export const races: Race[] = [
  ['global `fetch`, GET', ours('getJson'), ['msw', 0.1, 'msw', 'getJson'], ['nock', 0.1, 'nock', 'getJson']],
  [
    'global `fetch`, POST of 1 KB',
    ours('postJson'),
    ['msw', 0.1, 'msw', 'postJson'],
    ['nock', 0.1, 'nock', 'postJson'],
  ],
  [
    '`server.fetch`, 1,000 expectations',
    ours('ownFetch', 1000),
    ['fetch-mock', 0.5, 'fetch-mock', 'ownFetch', 1000],
    ['MockAgent', 0.5, 'mock-agent', 'ownFetch', 1000],
  ],
  [
    '`server.fetch`, 10 expectations',
    ours('ownFetch', 10),
    ['fetch-mock', 2.5, 'fetch-mock', 'ownFetch', 10],
  ],
  ['a whole test', ours('wholeTest'), ['nock', 0.2, 'nock', 'wholeTest']],
  ...['ordered', 'strict', 'unordered'].flatMap((order) =>
    [false, true].map((isTemplated): Race => [
      `10,000 expectations, ${order}, ${isTemplated ? 'templated' : 'literal'}`,
      ours('ownFetch', 10_000, order, isTemplated),
      ['10 of them', 1.5, ...ours('ownFetch', 10, order, isTemplated)],
    ]),
  ),
]
