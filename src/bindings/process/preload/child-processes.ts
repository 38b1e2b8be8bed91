import type { ChildProcess } from 'node:child_process'
import { withPreload } from '../node-options.ts'
import { NOTES_VARIABLE, TAG_VARIABLE } from '../tag.ts'
import { watchChannel } from './messages.ts'
import { currentTest } from './tests.ts'

type Environment = Record<string, string | undefined>
type Spawn = (this: ChildProcess, options: { envPairs?: string[] }) => unknown

/** It stays in the environment, for what is started without `node:child_process`, as by `process.execve()` or node-pty. */
const INHERITED_TAG = process.env[TAG_VARIABLE]

/** Gives each process that this thread starts the preload, and the test that it was started for. */
export function watchChildProcesses(): void {
  const childProcesses = process.getBuiltinModule('node:child_process')
  // spawn(), exec(), execFile() and fork() all end here.
  const prototype = childProcesses.ChildProcess.prototype as unknown as { spawn: Spawn }
  const { spawn } = prototype
  prototype.spawn = function (options) {
    const pairs = options.envPairs ?? []
    const valueOf = (name: string) =>
      pairs.find((pair) => pair.startsWith(`${name}=`))?.slice(name.length + 1)
    const added = additions(valueOf('NODE_OPTIONS'), valueOf(TAG_VARIABLE))
    const kept = pairs.filter((pair) => !Object.hasOwn(added, pair.split('=', 1)[0]!))
    const defined = Object.entries(added).filter(([, value]) => value !== undefined)
    const envPairs = [...kept, ...defined.map((entry) => entry.join('='))]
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
  const added = additions(env.NODE_OPTIONS, env[TAG_VARIABLE])
  return [command, ...rest.filter(Array.isArray), { ...options, env: { ...env, ...added } }]
}

/** A tag that the child is given on purpose wins, as when this process runs tests of its own. */
function additions(nodeOptions: string | undefined, givenTag: string | undefined): Environment {
  const added: Environment = { NODE_OPTIONS: withPreload(nodeOptions) }
  if (givenTag !== undefined && givenTag !== INHERITED_TAG) return added
  const test = currentTest()
  added[TAG_VARIABLE] = test?.tag
  if (test && process.env[NOTES_VARIABLE]) added[NOTES_VARIABLE] = process.env[NOTES_VARIABLE]
  return added
}

function isNode(program: string): boolean {
  return program === process.execPath || /(^|[\\/])node(\.exe)?$/.test(program)
}
