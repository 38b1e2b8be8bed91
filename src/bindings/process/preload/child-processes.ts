import type { ChildProcess } from 'node:child_process'
import { withPreload } from '../node-options.ts'
import { NOTES_VARIABLE, TAG_VARIABLE } from '../tag.ts'
import { watchChannel } from './messages.ts'
import { currentTest } from './tests.ts'

type Environment = Record<string, string | undefined>
type Spawn = (this: ChildProcess, options: { envPairs?: string[] }) => unknown

/** Gives each process that this thread starts the preload, and the test that it was started for. */
export function watchChildProcesses(): void {
  const childProcesses = process.getBuiltinModule('node:child_process')
  // spawn(), exec(), execFile() and fork() all end here.
  const prototype = childProcesses.ChildProcess.prototype as unknown as { spawn: Spawn }
  const { spawn } = prototype
  prototype.spawn = function (options) {
    const pairs = options.envPairs ?? []
    const nodeOptions = pairs.find((pair) => pair.startsWith('NODE_OPTIONS='))?.slice('NODE_OPTIONS='.length)
    const hasTag = pairs.some((pair) => pair.startsWith(`${TAG_VARIABLE}=`))
    const added = additions(nodeOptions, { hasTag })
    const kept = pairs.filter((pair) => !Object.hasOwn(added, pair.split('=', 1)[0]!))
    const envPairs = [...kept, ...Object.entries(added).map((entry) => entry.join('='))]
    const result = spawn.call(this, { ...options, envPairs })
    watchChannel(this as never, { mayWrap: isNode(this.spawnfile) })
    return result
  }
  for (const name of ['spawnSync', 'execSync', 'execFileSync'] as const) {
    const original = childProcesses[name] as (...args: unknown[]) => never
    childProcesses[name] = (...args: unknown[]) => original(...withEnvironment(args))
  }
}

function withEnvironment([command, ...rest]: unknown[]): unknown[] {
  const options = rest.find((each) => Object(each) === each && !Array.isArray(each)) as { env?: Environment }
  const env = options?.env ?? process.env
  const added = additions(env.NODE_OPTIONS, { hasTag: env[TAG_VARIABLE] !== undefined })
  return [command, ...rest.filter(Array.isArray), { ...options, env: { ...env, ...added } }]
}

/** A tag that the child is given on purpose wins, as when this process runs tests of its own. */
function additions(nodeOptions: string | undefined, { hasTag }: { hasTag: boolean }): Environment {
  const added: Environment = { NODE_OPTIONS: withPreload(nodeOptions) }
  const test = hasTag ? undefined : currentTest()
  if (test) added[TAG_VARIABLE] = test.tag
  if (test && process.env[NOTES_VARIABLE]) added[NOTES_VARIABLE] = process.env[NOTES_VARIABLE]
  return added
}

function isNode(program: string): boolean {
  return program === process.execPath || /(^|[\\/])node(\.exe)?$/.test(program)
}
