import { setRealNetwork } from '../../platform/real-network.ts'
import { fetchThrough } from '../fetch/fetch-through.ts'
import { currentCore, onRealNetwork } from './routing.ts'

/** Replaces global `fetch`. At the socket, calls would lose their order, and open connections would escape. */
export function patchGlobalFetch(): () => void {
  const original = globalThis.fetch
  const patched: typeof fetch = function fetch(input, init) {
    const core = currentCore()
    if (!core) return original(input, init)
    // Under a simulated DOM, a relative URL belongs to the page.
    return fetchThrough(core, input, init, typeof location === 'object' ? undefined : core.settings.baseUrl)
  }
  globalThis.fetch = patched
  setRealNetwork((request, client = original) => onRealNetwork(() => client(request)))
  return () => {
    setRealNetwork(undefined)
    // If something has wrapped ours since, ours stays in its chain and passes requests on.
    if (globalThis.fetch === patched) globalThis.fetch = original
  }
}
