import { createMockServer } from 'expectwire'
import { serviceWorker } from 'expectwire/browser'
import { fromHar } from 'expectwire/har'

/** Runs in a page: binds the worker to a recording, then starts the example. */
export async function replay(har: string) {
  const server = createMockServer()
  await server.bindTo(serviceWorker())
  fromHar(har, { filter: '/api/', ignoreOrigin: true })(server)
  document.body.append(Object.assign(document.createElement('div'), { id: 'root' }))
  await import('../example/main.tsx')
  Object.assign(window, { server })
}
