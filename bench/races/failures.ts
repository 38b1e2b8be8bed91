import type { Race } from '../race.ts'
import { ours } from '../race.ts'

export const races: Race[] = [
  ...(
    [
      ['JSONPath over 10 MB', 'JSON', 100_000, true],
      ['a report on 10 MB of JSON', 'JSON', 100_000, false],
      ['XPath over 50,000 siblings', 'XML', 50_000, true],
      ['a report on 50,000 XML siblings', 'XML', 50_000, false],
    ] as const
  ).map(([work, format, size, isMatch]): Race => [
    work,
    ours('largeBody', format, size, isMatch),
    ['half the size', ...ours('largeBody', format, size / 2, isMatch)],
  ]),
  ...(['path', 'header'] as const).map((slip): Race => [
    `2,400 failed requests against 2,400 expectations, each wrong in its ${slip}`,
    ['failures', 'manyFailures', 2400, slip],
    ['a tenth of each', 'failures', 'manyFailures', 240, slip],
  ]),
  [
    '2,400 failed requests against 2,400 expectations, all on one URL',
    ['failures', 'manyFailuresOnOneUrl', 2400],
    ['a tenth of each', 'failures', 'manyFailuresOnOneUrl', 240],
  ],
]
