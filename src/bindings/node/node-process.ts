import type { Binding } from '../../traffic/binding.ts'
import { defineBinding } from '../../traffic/binding.ts'
import { patchGlobalFetch } from './global-fetch.ts'
import { routing } from './routing.ts'
import { interceptSockets } from './sockets.ts'
import { patchGlobalDispatchers } from './undici-dispatcher.ts'

/** Puts the patches in place, if they are not yet. They go when the last user has called the returned function. */
export function holdPatches(): () => void {
  const state = routing()
  if (state.users === 0) {
    const removals = [interceptSockets(), patchGlobalDispatchers(), patchGlobalFetch()]
    state.removePatches = () => removals.forEach((remove) => remove())
  }
  state.users++
  return () => {
    if (--state.users === 0) state.removePatches?.()
  }
}

/**
 * The whole process's traffic: global `fetch`, `node:http`, `node:https`, undici and XHR. One server
 * can hold it at a time; concurrent tests use `intercept()`.
 * @example await server.bindTo(nodeProcess())
 */
export function nodeProcess(): Binding {
  return defineBinding({
    attach(core) {
      const state = routing()
      if (state.processCore) {
        throw new Error(
          'Cannot bind to nodeProcess(): the process is already bound to a mock server. ' +
            'Close that server first (await server.close()), or give concurrent tests an intercept() each.',
        )
      }
      const releasePatches = holdPatches()
      state.processCore = core
      return () => {
        state.processCore = undefined
        releasePatches()
      }
    },
  })
}
