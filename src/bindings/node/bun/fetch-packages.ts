import { Readable } from 'node:stream'
import { builtin } from '../../../platform/node-runtime.ts'
import type { FetchInput } from '../../fetch/fetch-through.ts'
import type { Method } from '../patch.ts'
import { claim, latest } from '../patch.ts'
import { currentCore } from '../routing.ts'
import type { Exports } from './own-packages.ts'
import { bunsOwn } from './own-packages.ts'

// Bun's own HTTP packages call its native fetch, past the global.

interface RequestOptions extends RequestInit {
  readonly query?: Record<string, string>
  readonly maxRedirections?: number
}

const CLIENTS: Record<string, Record<string, Method>> = {
  undici: { fetch: globalFetch, request: undiciRequest },
  'node-fetch': { default: nodeFetch, fetch: nodeFetch },
  'isomorphic-fetch': { default: globalFetch, fetch: globalFetch },
}

export function patchFetchPackages(): void {
  const load = builtin<typeof import('node:module')>('node:module')!.createRequire(process.execPath)
  for (const [name, clients] of Object.entries(CLIENTS)) {
    const own = bunsOwn(name)
    if (!own) continue
    const patched = Object.entries(clients).map(([key, client]) => {
      const original: Method = own[key]
      const handle = latest(`bun.${name}.${key}`, (...args) => (currentCore() ? client : original)(...args))
      return [key, handle]
    })
    // A test's own mock of the package stays.
    if (!claim(own, 'exports') || load(name) !== own) continue
    const changes: Exports = Object.fromEntries(patched)
    const exports = typeof own === 'function' ? Object.assign(changes.default, own, changes) : own
    Object.assign(own, changes)
    // Only this reaches the bindings that were imported already.
    bunsOwn('bun:test')!.mock.module(name, () => exports)
  }
}

function globalFetch(input: FetchInput, init?: RequestInit): Promise<Response> {
  return fetch(input, { duplex: 'half', ...init } as RequestInit)
}

async function nodeFetch(input: FetchInput, init?: RequestInit): Promise<Response> {
  const response = await globalFetch(input, init)
  const { body, status, statusText, headers, url, redirected } = response
  const OwnResponse: typeof Response = bunsOwn('node-fetch')!.Response
  const own = new OwnResponse(body, { status, statusText, headers })
  return Object.defineProperties(own, { url: { value: url }, redirected: { value: redirected } })
}

async function undiciRequest(address: string | URL, options: RequestOptions = {}): Promise<object> {
  const { query, maxRedirections, method = 'GET', headers, body, signal } = options
  const url = new URL(address)
  if (query) url.search = new URLSearchParams(query).toString()
  const redirect = maxRedirections ? 'follow' : 'manual'
  const response = await globalFetch(url, { method, headers, body, signal, redirect })
  if ('throwOnError' in options && options.throwOnError && response.status >= 400)
    throw new Error(`Request failed with status code ${response.status}`)
  return {
    statusCode: response.status,
    headers: Object.fromEntries(response.headers),
    body: bodyOf(response),
  }
}

/** A stream that has the readers of a `Response` too. */
function bodyOf(response: Response): Readable {
  async function* chunks() {
    yield* response.body ?? []
  }
  const names = ['arrayBuffer', 'blob', 'formData', 'json', 'text'] as const
  const readers = Object.fromEntries(names.map((name) => [name, () => response[name]()]))
  return Object.assign(Readable.from(chunks(), { objectMode: false }), readers)
}
