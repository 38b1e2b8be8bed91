import type { MockServer, MockServerOptions } from 'expectwire'
import type { ExpectStatic } from 'vitest'

export interface CaseContext {
  /** Bound, with `baseUrl` set to `base`. */
  server: MockServer
  /** A URL of this case's own on a real server, which is cross-origin to any page. */
  base: string
  /** Runs `app` where the client lives. It may be sent to a page as text, so it uses nothing from outside itself. */
  client: <Result>(app: (fetch: typeof globalThis.fetch, base: string) => Promise<Result>) => Promise<Result>
  /** The runner's own. Cases use only what Vitest's and Playwright's share. */
  expect: ExpectStatic
}

export interface Case {
  name: string
  options?: MockServerOptions
  /** What the real server must have received by the end, as `METHOD /path` under `base`. Nothing by default. */
  realHits?: string[]
  run: (context: CaseContext) => Promise<void>
}

export function freshBase(realOrigin: string) {
  return `${realOrigin}/${crypto.randomUUID()}`
}

/** Call when no server is bound. */
export async function realHitsUnder(base: string) {
  const { origin, pathname } = new URL(base)
  const hits: string[] = await (await fetch(`${origin}/hits${pathname}`)).json()
  return hits.map((hit) => hit.replace(pathname, ''))
}
