import type { RequestHead } from '../../request/request.ts'
import type { Core } from '../../traffic/binding.ts'

/** The app's own servers, as `serverSide` names them. */
export interface OwnServers {
  has(url: URL): boolean
  /** The test's tag, which goes on requests to these servers and on no other. */
  readonly headers: Record<string, string>
}

// Registered, because the fixture and a user's own binding may come from two copies of this package.
const OWN_SERVERS = Symbol.for('expectwire.ownServers')

export function ownServersOf(core: Core): OwnServers | undefined {
  return Reflect.get(core, OWN_SERVERS)
}

export function setOwnServers(core: Core, servers: OwnServers): void {
  Reflect.set(core, OWN_SERVERS, servers)
}

const FRAMEWORK_HEADERS = ['rsc', 'next-action', 'x-nextjs-data', 'x-sveltekit-action']
/** Next.js, React Router, SvelteKit, Nuxt, Astro and TanStack Start, in this order. */
const FRAMEWORK_URLS = [
  /[?&]_rsc(=|&|$)/,
  /\.data(\?|$)|\/__manifest(\?|$)/,
  /\/__data\.json(\?|$)|\/_app\/remote\//,
  /\/_payload\.json(\?|$)|\/__nuxt_island\//,
  /\/_actions\/|\/_server-islands\//,
  /\/_serverFn\//,
]
const FRAMEWORK_HINT =
  "This looks like a framework's request to the app's own server. With the option serverSide: true, it goes to the app, and what the server requests is judged too."

/** What is to be known of a page's request, given where the app's own servers are. */
export function aboutPageRequest(
  core: Core,
  { url, headers }: RequestHead,
): { side?: 'page'; passesIfUndeclared?: boolean; hint?: string } {
  const servers = ownServersOf(core)
  if (servers) return { side: 'page', passesIfUndeclared: servers.has(url) }
  const isFrameworks =
    FRAMEWORK_HEADERS.some((name) => headers.has(name)) ||
    FRAMEWORK_URLS.some((pattern) => pattern.test(url.pathname + url.search))
  return isFrameworks ? { hint: FRAMEWORK_HINT } : {}
}
