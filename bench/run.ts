// Prints the performance table. Words after the command choose rows, and PROFILE=folder saves CPU profiles.
import { cpus } from 'node:os'
import { bundle, USUAL_TEST } from './bundle.ts'
import type { Entry } from './contest.ts'
import { heaps, quantile, race, ROUNDS } from './contest.ts'

/** `share` is the most of the rival's time that the target allows. */
type Rival = [label: string, share: number, ...Entry]

const ours = (name: string, ...args: unknown[]): Entry => ['expectwire', name, ...args]
const RACES: Array<[work: string, Entry, ...Rival[]]> = [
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
    [false, true].map((isTemplated): [string, Entry, Rival] => [
      `10,000 expectations, ${order}, ${isTemplated ? 'templated' : 'literal'}`,
      ours('ownFetch', 10_000, order, isTemplated),
      ['10 of them', 1.5, ...ours('ownFetch', 10, order, isTemplated)],
    ]),
  ),
  ...(
    [
      ['JSONPath over 10 MB', 'JSON', 100_000, true],
      ['a report on 10 MB of JSON', 'JSON', 100_000, false],
      ['XPath over 50,000 siblings', 'XML', 50_000, true],
      ['a report on 50,000 XML siblings', 'XML', 50_000, false],
    ] as const
  ).map(([work, format, size, isMatch]): [string, Entry, Rival] => [
    work,
    ours('largeBody', format, size, isMatch),
    ['half the size', 2.5, ...ours('largeBody', format, size / 2, isMatch)],
  ]),
  ['`node:http`', ours('nodeHttp'), ['one MSW handler', 1.15, 'msw', 'nodeHttp']],
  [
    'service worker',
    ['browser', 'worker', 'expectwire'],
    ['one MSW handler', 1.15, 'browser', 'worker', 'bare'],
  ],
  [
    'Playwright',
    ['browser', 'playwright', 'expectwire'],
    ['one `route.fulfill`', 1.15, 'browser', 'playwright', 'bare'],
  ],
  [
    'importing `expectwire` and `expectwire/node`',
    ['imports', 'importing', 'expectwire', 'expectwire/node'],
    ['`msw/node`', 1.4, 'imports', 'importing', 'msw/node'],
  ],
]

const words = process.argv.slice(2)
const isChosen = (work: string) => words.length === 0 || words.some((word) => work.includes(word))
const row = (...cells: string[]) => console.log(`| ${cells.join(' | ')} |`)
const heading = (...cells: string[]) => (console.log(), row(...cells), row(...cells.map(() => '---')))
const figure = (value: number) => Number(value.toPrecision(3)).toLocaleString('en')
const spread = (times: number[]) =>
  `${figure(quantile(times, 0.5))} (${figure(quantile(times, 0.25))}–${figure(quantile(times, 0.75))})`
const verdict = (isMet: boolean) => (isMet ? 'met' : '**missed**')

console.log(
  `Node ${process.versions.node}, ${process.platform}, ${cpus().length} cores of ${cpus()[0]?.model}, ${ROUNDS} rounds`,
)
heading('Work', 'Ours, µs', 'Against', 'Theirs, µs', 'Ratio', 'Target', '')
for (const [work, entry, ...rivals] of RACES.filter(([name]) => isChosen(name))) {
  const [own, ...others] = await race([entry, ...rivals.map(([, , ...rival]) => rival)])
  for (const [index, [label, share]] of rivals.entries()) {
    const ratio = quantile(
      own!.map((time, round) => time / others[index]![round]!),
      0.5,
    )
    const say = (value: number) => (share < 1 ? `${figure(1 / value)}× faster` : `${figure(value)}× the time`)
    row(work, spread(own!), label, spread(others[index]!), say(ratio), say(share), verdict(ratio <= share))
  }
}

heading('Size', 'Measured', 'Target', '')
for (const [work, name, steps] of [
  ['heap, 1,000,000 stubbed requests', 'stubbed', 1e6],
  ['heap, 10,000 whole tests', 'wholeTest', 1e4],
] as const) {
  if (!isChosen(work)) continue
  const [early, late] = await heaps(ours(name), steps)
  row(
    work,
    `${figure(late)} MB, and ${figure(early)} MB after a tenth`,
    'within 20 MB',
    verdict(late - early <= 20),
  )
}
if (isChosen('browser bundle')) {
  const { gzippedBytes, packages } = await bundle(USUAL_TEST)
  row(
    'browser bundle, MSW aside',
    `${figure(gzippedBytes / 1000)} KB gzipped, with ${packages.join(', ') || 'no engine'}`,
    '20 KB, no engine',
    verdict(gzippedBytes <= 20_000 && packages.length === 0),
  )
}
