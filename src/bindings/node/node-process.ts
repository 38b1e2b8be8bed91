import type { Binding, Core } from '../../traffic/binding.ts'
import { defineBinding } from '../../traffic/binding.ts'
import { patchBunRequests } from './bun/client-requests.ts'
import { patchFetchPackages } from './bun/fetch-packages.ts'
import { guardBunSessions } from './bun/http2-sessions.ts'
import { guardBunSockets } from './bun/web-sockets.ts'
import { patchXhr } from './dom/xhr.ts'
import { holdGlobalFetch } from './global-fetch.ts'
import { patchClientRequests } from './http1/client-requests.ts'
import { patchSessions } from './http2/sessions.ts'
import { patchHttp2Connections } from './http2/stand-ins.ts'
import { patchServers } from './in-process-servers.ts'
import type { Test } from './leftovers.ts'
import { Tracer } from './leftovers.ts'
import { hintAtOtherInterceptors } from './other-interceptors.ts'
import { routing, shared } from './routing.ts'
import { patchUndici } from './undici/copies.ts'

const NODE_PATCHES = [patchClientRequests, patchUndici, patchSessions, patchHttp2Connections, patchServers]
const BUN_PATCHES = [patchBunRequests, patchFetchPackages, guardBunSessions, guardBunSockets]

const installation = /* @__PURE__ */ shared<{ by?: unknown }>('installed', () => ({}))

/** Puts the patches in place. Global `fetch` is restored when the last user has called the returned function. */
export function holdPatches(): () => void {
  const installed = installation()
  if (installed.by !== holdPatches) {
    installed.by = holdPatches
    for (const patch of process.versions.bun ? BUN_PATCHES : NODE_PATCHES) patch()
  }
  patchXhr()
  return holdGlobalFetch()
}

/** Gives `core` the whole process, until the returned function is called or its server is closed. */
export function holdProcess(core: Core, onRelease?: () => void): () => void {
  const state = routing()
  if (state.processCore) {
    throw new Error(
      'Cannot bind to nodeProcess(): the process is already bound to a mock server. ' +
        'Close that server first (await server.close()), or give concurrent tests an intercept() each.',
    )
  }
  const releasePatches = holdPatches()
  if (!process.versions.bun) state.tracer ??= new Tracer()
  const removeHint = hintAtOtherInterceptors(core)
  const test = testOf(core)
  state.tracer?.setRunning(test)
  state.processCore = core
  state.gapCore = undefined

  let isHeld = true
  const release = () => {
    if (!isHeld) return
    isHeld = false
    stopListening()
    state.processCore = undefined
    state.tracer?.setRunning(undefined)
    removeHint()
    releasePatches()
    onRelease?.()
  }
  // In the tick of close(), so that what its caller awaits next is no part of the test.
  const stopListening = core.onReset(() => core.isClosed && release())
  return release
}

/** A test lasts until its server is closed. It may let go of the process meanwhile, for a subtest. */
function testOf(core: Core): Test {
  const { processCores, tracer } = routing()
  const known = processCores.get(core)
  if (known) return known
  const test: Test = { hasEnded: false }
  processCores.set(core, test)
  core.onReset(() => core.isClosed && !test.hasEnded && tracer?.end(test))
  return test
}

/**
 * The whole process's traffic: global `fetch`, `node:http`, `node:https`, `node:http2`, undici and XHR. One server
 * can hold it at a time; concurrent tests use `intercept()`.
 * @example await server.bindTo(nodeProcess())
 */
export function nodeProcess(): Binding {
  return defineBinding({ attach: (core) => holdProcess(core) })
}
