import { argumentsOf } from '../../platform/happy-dom.ts'
import { outerGlobal } from '../../platform/node-runtime.ts'
import { setRealNetwork } from '../../platform/real-network.ts'
import type { FetchInput } from '../fetch/fetch-through.ts'
import { fetchThrough } from '../fetch/fetch-through.ts'
import { NODE_FETCH, unparsableUrl } from './fetch-errors.ts'
import { uncoverXhr } from './other-interceptors.ts'
import { replaceGlobal } from './patch.ts'
import { currentCore, onRealNetwork } from './routing.ts'
import { patchGlobalSocket } from './web-socket/global-socket.ts'

interface Hold {
  users: number
  readonly restore: () => void
}

// Each Jest sandbox has a fetch of its own, which two copies of this package in it must patch only once.
const KEY = Symbol.for('expectwire.globalFetch')
const holder = globalThis as { [KEY]?: Hold | undefined }

/** Global `fetch` goes straight to the server, with no bytes to write and parse. Returns the hold's release. */
export function holdGlobalFetch(): () => void {
  const hold = holder[KEY] ?? { users: 0, restore: patchGlobalFetch() }
  holder[KEY] = hold
  hold.users++
  return () => {
    // Node's own fetch is guarded in undici, beneath this patch. Bun's has nothing beneath.
    if (--hold.users > 0 || process.versions.bun) return
    holder[KEY] = undefined
    hold.restore()
  }
}

function patchGlobalFetch(): () => void {
  const coverXhr = uncoverXhr()
  // Jest's jsdom has none.
  const original = globalThis.fetch ?? outerGlobal.fetch
  const patched = function fetch(input: FetchInput, init?: RequestInit) {
    const core = currentCore()
    if (!core) return original(input, init)
    // Under a simulated DOM, a relative URL belongs to the page.
    if (typeof location === 'object') return fetchThrough(core, input, init, undefined, NODE_FETCH)
    const { baseUrl, isAirtight } = core.settings
    if (isAirtight && baseUrl === undefined && isRelative(input)) return Promise.reject(unparsableUrl(input))
    return fetchThrough(core, input, init, baseUrl, NODE_FETCH)
  }
  // Bun's has this method.
  if ('preconnect' in original) Object.assign(patched, { preconnect: original.preconnect })
  const restoreFetch = replaceGlobal('fetch', patched)
  const restoreSocket = patchGlobalSocket()
  setRealNetwork((request, client) =>
    onRealNetwork(() => (client ? client(request) : original(...argumentsOf(request)))),
  )
  return () => {
    coverXhr()
    setRealNetwork(undefined)
    restoreFetch()
    restoreSocket()
  }
}

function isRelative(input: FetchInput): input is string {
  return typeof input === 'string' && !URL.canParse(input)
}
