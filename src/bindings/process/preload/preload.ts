import { holdPatches } from '../../node/node-process.ts'
import { withPreload } from '../node-options.ts'
import { TAG_VARIABLE } from '../tag.ts'
import { watchChildProcesses } from './child-processes.ts'
import { surviveOwnErrors } from './crashes.ts'
import { watchIncomingRequests } from './incoming.ts'
import { watchChannel, watchPorts } from './messages.ts'
import { isolateNextCaches } from './next/isolate.ts'
import { setOwner } from './tests.ts'
import { watchWorkerThreads } from './worker-threads.ts'

// Registered, because two copies of the preload may be asked for.
const IS_LOADED = Symbol.for('expectwire.preload')

/** Sends what this thread requests on a test's behalf to that test. */
export function preload(): void {
  if (Reflect.has(globalThis, IS_LOADED)) return
  Object.defineProperty(globalThis, IS_LOADED, { value: true })
  const { isMainThread, getEnvironmentData } = process.getBuiltinModule('node:worker_threads')
  const tag = isMainThread
    ? process.env[TAG_VARIABLE]
    : (getEnvironmentData(TAG_VARIABLE) as string | undefined)
  if (isMainThread) {
    process.env.NODE_OPTIONS = withPreload(process.env.NODE_OPTIONS)
    watchChannel(process as never, { mayWrap: false })
  }
  holdPatches()
  if (tag !== undefined) setOwner(tag)
  watchIncomingRequests()
  surviveOwnErrors()
  watchChildProcesses()
  watchWorkerThreads()
  watchPorts()
  isolateNextCaches()
  process.getBuiltinModule('node:module').syncBuiltinESMExports()
}
