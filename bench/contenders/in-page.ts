import { createMockServer, get, min, withSuccess } from 'expectwire'
import { serviceWorker } from 'expectwire/browser'
import { http, HttpResponse } from 'msw'
import { setupWorker } from 'msw/browser'

export async function expectwire(user: object) {
  const server = createMockServer()
  await server.bindTo(serviceWorker())
  server.expect(min(1), get('/users/{id}')).andRespond(withSuccess(user))
}

export async function bare(user: object) {
  await setupWorker(http.get('/users/:id', () => HttpResponse.json(user))).start({ quiet: true })
}
