import { fork } from 'node:child_process'
import { once } from 'node:events'

/** A file in `contenders`, one of its exports, and that function's arguments. */
export type Entry = [file: string, name: string, ...args: unknown[]]

const WARM_UP_MS = 2500
const ROUND_MS = 400
export const ROUNDS = 15
/** For work of which one step takes seconds, such as a whole suite. */
const LONG_STEP = { microseconds: 3e6, rounds: 5 }

async function start([file, name, ...args]: Entry) {
  const flags = [
    '--expose-gc',
    ...(process.env.PROFILE && file === 'expectwire'
      ? ['--cpu-prof', `--cpu-prof-dir=${process.env.PROFILE}`]
      : []),
  ]
  const child = fork(new URL('child.ts', import.meta.url), [JSON.stringify([file, name, args])], {
    execArgv: flags,
  })
  const exited = once(child, 'exit')
  const reply = async () =>
    (
      await Promise.race([
        once(child, 'message'),
        exited.then(() => Promise.reject(new Error(`${file} failed in ${name}.`))),
      ])
    )[0] as number
  await reply()
  return {
    ask(message: object) {
      child.send(message)
      return reply()
    },
    stop() {
      child.disconnect()
      return exited
    },
  }
}

/** Each entry's time in each round, in microseconds. They take turns, and a different one goes first each round. */
export async function race(entries: Entry[]) {
  const runners = []
  let rounds = ROUNDS
  for (const entry of entries) {
    const runner = await start(entry)
    const step = await runner.ask({ ms: WARM_UP_MS })
    if (step > LONG_STEP.microseconds) rounds = LONG_STEP.rounds
    runners.push({ ...runner, times: [] as number[] })
  }
  for (let round = 0; round < rounds; round++) {
    for (const offset of runners.keys()) {
      const runner = runners[(round + offset) % runners.length]!
      runner.times.push(await runner.ask({ ms: ROUND_MS }))
    }
  }
  await Promise.all(runners.map((runner) => runner.stop()))
  return runners.map(({ times }) => times)
}

/** The heap in MB after a tenth of the steps, and after all. */
export async function heaps(entry: Entry, steps: number) {
  const runner = await start(entry)
  const sizes = [await runner.ask({ steps: steps / 10 }), await runner.ask({ steps })]
  await runner.stop()
  return sizes as [number, number]
}

export function quantile(values: number[], share: number) {
  return values.toSorted((a, b) => a - b)[Math.round((values.length - 1) * share)]!
}
