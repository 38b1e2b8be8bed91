import type { Race } from '../race.ts'
import { ours } from '../race.ts'

export const races: Race[] = [
  ['global `fetch`, GET', ours('getJson'), ['msw', 'msw', 'getJson'], ['nock', 'nock', 'getJson']],
  [
    'global `fetch`, POST of 1 KB',
    ours('postJson'),
    ['msw', 'msw', 'postJson'],
    ['nock', 'nock', 'postJson'],
  ],
  [
    '`server.fetch`, 1,000 expectations',
    ours('ownFetch', 1000),
    ['fetch-mock', 'fetch-mock', 'ownFetch', 1000],
    ['MockAgent', 'mock-agent', 'ownFetch', 1000],
  ],
  ['`server.fetch`, 10 expectations', ours('ownFetch', 10), ['fetch-mock', 'fetch-mock', 'ownFetch', 10]],
  ['a whole test', ours('wholeTest'), ['nock', 'nock', 'wholeTest']],
  ...['ordered', 'strict', 'unordered'].flatMap((order) =>
    [false, true].map((isTemplated): Race => [
      `10,000 expectations, ${order}, ${isTemplated ? 'templated' : 'literal'}`,
      ours('ownFetch', 10_000, order, isTemplated),
      ['10 of them', ...ours('ownFetch', 10, order, isTemplated)],
    ]),
  ),
]
