// Prints the performance table. Words after the command choose rows, and PROFILE=folder saves CPU profiles.
import { readdirSync } from 'node:fs'
import { cpus } from 'node:os'
import { bundle, USUAL_TEST } from './bundle.ts'
import type { Entry } from './contest.ts'
import { heaps, quantile, race, ROUNDS } from './contest.ts'
import type { Race } from './race.ts'
import { ours } from './race.ts'

const RACES: Race[] = []
for (const file of readdirSync(new URL('races', import.meta.url)).toSorted()) {
  const { races } = await import(`./races/${file}`)
  RACES.push(...races)
}

const words = process.argv.slice(2)
const isChosen = (work: string) => words.length === 0 || words.some((word) => work.includes(word))
const row = (...cells: string[]) => console.log(`| ${cells.join(' | ')} |`)
function heading(...cells: string[]) {
  console.log()
  row(...cells)
  row(...cells.map(() => '---'))
}
const figure = (value: number) => Number(value.toPrecision(3)).toLocaleString('en')
const spread = (times: number[]) =>
  `${figure(quantile(times, 0.5))} (${figure(quantile(times, 0.25))}–${figure(quantile(times, 0.75))})`
const inWords = (ratio: number) =>
  ratio < 0.5 ? `${figure(1 / ratio)}× as fast` : `${figure(ratio)}× the time`

console.log(
  `Node ${process.versions.node}, ${process.platform}, ${cpus().length} cores of ${cpus()[0]?.model}, ${ROUNDS} rounds`,
)
heading('Work', 'Ours, µs', 'Against', 'Theirs, µs', 'Ratio')
for (const [work, entry, ...rivals] of RACES.filter(([name]) => isChosen(name))) {
  const [own, ...others] = await race([entry, ...rivals.map(([, ...rival]) => rival)])
  for (const [index, [label]] of rivals.entries()) {
    const ratio = quantile(
      own!.map((time, round) => time / others[index]![round]!),
      0.5,
    )
    row(work, spread(own!), label, spread(others[index]!), inWords(ratio))
  }
}

heading('Size', 'Measured')
for (const [work, entry, steps] of [
  ['heap, 1,000,000 stubbed requests', ours('stubbed'), 1e6],
  ['heap, 10,000 whole tests', ours('wholeTest'), 1e4],
  ['heap, 100,000 stubbed WebSocket messages', ['sockets', 'stubbed'], 1e5],
] satisfies Array<[string, Entry, number]>) {
  if (!isChosen(work)) continue
  const [early, late] = await heaps(entry, steps)
  row(work, `${figure(late)} MB, and ${figure(early)} MB after a tenth`)
}
if (isChosen('browser bundle')) {
  const { gzippedBytes, packages } = await bundle(USUAL_TEST)
  row(
    'browser bundle, MSW aside',
    `${figure(gzippedBytes / 1000)} KB gzipped, with ${packages.join(', ') || 'no engine'}`,
  )
}
