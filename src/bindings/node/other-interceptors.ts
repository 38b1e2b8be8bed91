import type { ClientRequest } from 'node:http'
import { ignore } from '../../platform/maybe-async.ts'
import { builtin } from '../../platform/node-runtime.ts'
import type { Core } from '../../traffic/binding.ts'
import { ownPrototype } from './http1/client-requests.ts'
import type { Method } from './patch.ts'
import { replaceGlobal, symbolNamed } from './patch.ts'
import { currentCore } from './routing.ts'

type Client = typeof import('node:http')

// nock and MSW may be at work in the same process. While a server is bound, requests come to it first.

/** MSW replaces XMLHttpRequest with a proxy that answers by itself. Returns what puts that back. */
export function uncoverXhr(): () => void {
  const covering = globalThis.XMLHttpRequest as typeof XMLHttpRequest | undefined
  const own = covering?.prototype?.constructor
  const isCovered = own !== covering && own?.name === covering?.name
  return isCovered ? replaceGlobal('XMLHttpRequest', own) : ignore
}

const isNockActive = () => builtin<Client>('node:http')!.ClientRequest.name === 'OverriddenClientRequest'
const isMswListening = () => symbolNamed(globalThis, 'http') !== undefined

/** nock 13 and early msw 2 answer in `http.request` itself, before Node's own class sees it. Returns what puts that back. */
export function uncoverHttp(): () => void {
  if (process.versions.bun || !(isNockActive() || isMswListening())) return ignore
  const clients = [builtin<Client>('node:http')!, builtin<Client>('node:https')!]
  const restorers = clients.flatMap((client) => [
    goAround(client, 'request', (...args) => ownRequest(client, args)),
    goAround(client, 'get', (...args) => ownRequest(client, args).end()),
  ])
  return () => {
    for (const restore of restorers) restore()
  }
}

function goAround(client: Client, name: 'request' | 'get', own: Method): () => void {
  const covering: Method = client[name]
  const choosing: Method = (...args) => (currentCore() ? own(...args) : covering.apply(client, args))
  client[name] = choosing
  return () => {
    if (client[name] === choosing) client[name] = covering
  }
}

/** By shape, as Node tells one, so that a simulated DOM's counts. */
function isUrlObject(value: unknown): boolean {
  const { href, protocol, auth, path } = Object(value)
  return Boolean(href && protocol) && auth === undefined && path === undefined
}

/** Takes `(url, options, callback)`, each of which may be left out. */
function ownRequest(client: Client, args: unknown[]): ClientRequest {
  const [first] = args
  const hasUrl = typeof first === 'string' || isUrlObject(first)
  const rest = args.slice(hasUrl ? 1 : 0)
  const given = typeof rest[0] === 'object' ? rest[0] : undefined
  // This option is all that `https.request` adds.
  const options = { ...given, _defaultAgent: client.globalAgent }
  const callback = rest.find((each) => typeof each === 'function')
  return Reflect.construct(ownPrototype().constructor, [...(hasUrl ? [first] : []), options, callback])
}

/** For a tool that started after the server was bound. Returns the hint's removal. */
export function hintAtOtherInterceptors(core: Core): () => void {
  return core.hintForUnmet(() => {
    if (isNockActive())
      return 'nock is loaded, and may have answered it. Remove its interceptors for this host, or call nock.restore().'
    if (isMswListening())
      return 'An MSW server is listening, and may have answered it. Bind to mswInstance(thatServer), or close it.'
    return undefined
  })
}
