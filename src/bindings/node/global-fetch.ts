import { argumentsOf } from '../../platform/happy-dom.ts'
import { ignore } from '../../platform/maybe-async.ts'
import { outerGlobal } from '../../platform/node-runtime.ts'
import { setRealNetwork } from '../../platform/real-network.ts'
import { RequestMismatchError } from '../../report/errors.ts'
import type { FetchInput } from '../fetch/fetch-through.ts'
import { fetchThrough } from '../fetch/fetch-through.ts'
import { NODE_FETCH, unparsableUrl } from './fetch-errors.ts'
import { uncoverHttp, uncoverXhr } from './other-interceptors.ts'
import { replaceGlobal } from './patch.ts'
import { isCutOff } from './refusals.ts'
import { currentCore, onRealNetwork } from './routing.ts'
import { shapesRequests } from './undici/fetch-dispatcher.ts'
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
  const coverHttp = uncoverHttp()
  // Jest's jsdom has none.
  const original = globalThis.fetch ?? outerGlobal.fetch
  const patched = function fetch(input: FetchInput, init?: RequestInit) {
    const core = currentCore()
    if (!core) return original(input, init)
    // Under a simulated DOM, a relative URL belongs to the page.
    if (typeof location === 'object') return fetchThrough(core, input, init, undefined, NODE_FETCH)
    if (needsNodesFetch(input, init)) return showingMismatch(original(input, init))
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
    coverHttp()
    setRealNetwork(undefined)
    restoreFetch()
    restoreSocket()
  }
}

/** Only Node's own `fetch` checks `integrity` and runs a dispatcher. Its requests are judged beneath, in undici. */
function needsNodesFetch(input: FetchInput, init: RequestInit | undefined): boolean {
  const dispatcher = (init as { dispatcher?: object } | undefined)?.dispatcher
  if (!init?.integrity && !shapesRequests(dispatcher)) return false
  return !process.versions.bun && !isRelative(input)
}

/** Rejects as the short way does: with a mismatch itself, and quietly if the test's end cut the request off. */
function showingMismatch(fetching: Promise<Response>): Promise<Response> {
  const shown: Promise<Response> = fetching.catch((error: unknown) => {
    const { cause } = Object(error) as Partial<Error>
    if (isCutOff(cause)) shown.catch(ignore)
    throw isCutOff(cause) || cause instanceof RequestMismatchError ? cause : error
  })
  return shown
}

function isRelative(input: FetchInput): input is string {
  return typeof input === 'string' && !URL.canParse(input)
}
