import { pageWorker } from '../../bindings/service-worker/page-worker.ts'
import { pageBinding } from '../../bindings/service-worker/service-worker.ts'
import { ignore } from '../../platform/maybe-async.ts'
import { createMockServer } from '../../server/create-mock-server.ts'
import type { MockServer } from '../../server/mock-server.ts'
import type { NetworkParameters } from './parameters.ts'

// On the global object, because hot reloading and bundlers may give one page two copies of this module.
const KEY = Symbol.for('expectwire.storybookServer')
const holder = globalThis as { [KEY]?: Promise<MockServer | void> }

/** Gives the page to a new server. The old one holds it until then, so that nothing escapes between stories. */
export function takeOverPage({
  serverOptions,
  serviceWorkerOptions,
}: NetworkParameters): Promise<MockServer> {
  const server = createMockServer(serverOptions)
  const previous = holder[KEY]
  const bound = (async () => {
    await (await previous)?.close()
    pageWorker().traffic.isToolTraffic = isStorybookTraffic
    await server.bindTo(pageBinding(serviceWorkerOptions ?? {}, { hasEnded: () => true, holdsOn: true }))
    return server
  })()
  holder[KEY] = bound.catch(ignore)
  return bound
}

/** The preview fetches its index, and in a static build its services' data, from beside its own page. */
function isStorybookTraffic(url: URL): boolean {
  const folder = new URL('.', location.href).href
  return (
    url.href.startsWith(folder) &&
    /^(index\.json|services\/core\/.*\.json)$/.test(url.href.slice(folder.length))
  )
}
