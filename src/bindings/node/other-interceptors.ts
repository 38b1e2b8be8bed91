import { ignore } from '../../platform/maybe-async.ts'
import { builtin } from '../../platform/node-runtime.ts'
import type { Core } from '../../traffic/binding.ts'
import { replaceGlobal, symbolNamed } from './patch.ts'

// nock and MSW may be at work in the same process. While a server is bound, requests come to it first.

/** MSW replaces XMLHttpRequest with a proxy that answers by itself. Returns what puts that back. */
export function uncoverXhr(): () => void {
  const covering = globalThis.XMLHttpRequest as typeof XMLHttpRequest | undefined
  const own = covering?.prototype?.constructor
  const isCovered = own !== covering && own?.name === covering?.name
  return isCovered ? replaceGlobal('XMLHttpRequest', own) : ignore
}

/** Older versions answer a `node:http` request before Node's own class has seen it. Returns the hint's removal. */
export function hintAtOtherInterceptors(core: Core): () => void {
  return core.hintForUnmet(() => {
    const { ClientRequest } = builtin<typeof import('node:http')>('node:http')!
    if (ClientRequest.name === 'OverriddenClientRequest')
      return 'nock is loaded, and may have answered it. Remove its interceptors for this host, or call nock.restore().'
    if (symbolNamed(globalThis, 'http'))
      return 'An MSW server is listening, and may have answered it. Bind to mswInstance(thatServer), or close it.'
    return undefined
  })
}
