/** A `fetch` that the user gave, or that a binding wraps. */
export type FetchFunction = (request: Request) => Promise<Response>

/** Sends a request past whatever a binding has put in the way. */
export type RealNetwork = (request: Request, client?: FetchFunction) => Promise<Response>

// On the global object, because a bundler may give one page two copies of this module.
const KEY = Symbol.for('expectwire.realNetwork')
const holder = globalThis as { [KEY]?: RealNetwork | undefined }

export function setRealNetwork(network: RealNetwork | undefined): void {
  holder[KEY] = network
}

export function fetchForReal(request: Request, client?: FetchFunction): Promise<Response> {
  return holder[KEY]?.(request, client) ?? (client ?? fetch)(request)
}

/** Whether this is a real page or worker, as opposed to Node with or without a simulated DOM. */
export function isBrowser(): boolean {
  return !(globalThis.process as NodeJS.Process | undefined)?.versions?.node
}

/** Each hop of a redirect must be judged, but a browser hides where an unfollowed one leads. */
export function realRedirectMode(): RequestRedirect {
  return isBrowser() ? 'follow' : 'manual'
}
