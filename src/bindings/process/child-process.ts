import { readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { Binding, Core } from '../../traffic/binding.ts'
import { defineBinding } from '../../traffic/binding.ts'
import { OTHER_PROCESS } from './app-traits.ts'
import { withPreload } from './node-options.ts'
import { randomToken, startRelay } from './relay.ts'
import { NOTES_VARIABLE, TAG_VARIABLE } from './tag.ts'

/** What `childProcess()` returns. */
export interface ChildProcessBinding extends Binding {
  /** The variables to add to a child's environment, once it is bound. It keeps the `NODE_OPTIONS` that are set. */
  readonly env: Record<string, string>
}

const NEVER_REACHED =
  'No process has connected to childProcess(). Start a Node process with env: { ...process.env, ...child.env }. Any other program needs httpListener().'

/**
 * The traffic of the Node processes that are started with its `env`, and of the processes and worker
 * threads that those start. Requests are judged under their real URLs.
 * @example
 * const child = childProcess()
 * await server.bindTo(child)
 * await execFile('node', ['cli.js'], { env: { ...process.env, ...child.env } })
 */
export function childProcess(): ChildProcessBinding {
  let variables: Record<string, string> | undefined
  let isBound = false
  const binding = defineBinding({
    app: OTHER_PROCESS,
    async attach(core) {
      if (isBound) {
        throw new Error(
          'Cannot bind to this childProcess(): it is already bound to a mock server. Make one for each server.',
        )
      }
      isBound = true
      const relay = await startRelay(core)
      const notes = join(tmpdir(), `expectwire-${randomToken()}`)
      variables = { [TAG_VARIABLE]: relay.tag, [NOTES_VARIABLE]: notes }
      const stopReading = core.beforeVerify(async () => failNotedRequests(core, notes))
      const stopHinting = core.hintForUnmet(() => (relay.wasReached ? undefined : NEVER_REACHED))
      return () => {
        isBound = false
        stopHinting()
        stopReading()
        relay.close()
        rmSync(notes, { force: true })
      }
    },
  })
  return Object.defineProperty(binding as ChildProcessBinding, 'env', {
    get() {
      if (!variables) throw new Error('Cannot read env yet: call await server.bindTo(child) first.')
      return { ...variables, NODE_OPTIONS: withPreload(process.env.NODE_OPTIONS) }
    },
  })
}

/** A child that ran while this process was blocked could tell it nothing, and may have swallowed its errors. */
function failNotedRequests(core: Core, notes: string): void {
  let lines: string[]
  try {
    lines = readFileSync(notes, 'utf8').trim().split('\n')
  } catch {
    return
  }
  rmSync(notes, { force: true })
  for (const line of lines) {
    const { method, url, cause } = JSON.parse(line) as { method: string; url: string; cause: string }
    core.fail({ method, url: new URL(url) }, cause)
  }
}
