import { watchFetch } from './watch-fetch.ts'
import { watchBeacons, watchEventSources } from './watch-others.ts'
import { watchXhr } from './watch-xhr.ts'
import type { RequestWatcher } from './watch.ts'
import { startWatch } from './watch.ts'

export type { MadeRequest, RequestWatcher } from './watch.ts'

export const MARKER_HEADER = 'x-expectwire-call'

const CLIENTS = [watchFetch, watchXhr, watchBeacons, watchEventSources]

/**
 * Tells `watcher` of each fetch, XHR, beacon and EventSource as the app makes it. The requests travel
 * as before, but arrive in any order, and only this says what the order was. Returns the undoing.
 */
export function watchRequests(watcher: RequestWatcher, markerHeader: string): () => void {
  return startWatch(watcher, markerHeader, CLIENTS)
}

/** The text of an expression that is `watchRequests` in another page. */
export function watchSource(): string {
  return `((watcher, marker) => (${String(startWatch)})(watcher, marker, [${CLIENTS.map(String).join()}]))`
}
