import { createMockServer, get, mswInstance, withSuccess } from 'expectwire'
import { http, HttpResponse } from 'msw'
import { setupWorker } from 'msw/browser'
import { expect, test } from 'vitest'

test('keeps its own worker', async () => {
  const worker = setupWorker(http.get('/flags', () => HttpResponse.text('own')))
  await worker.start({ quiet: true })
  const server = createMockServer()
  await server.bindTo(mswInstance(worker))
  server.expect(get('/api/me')).andRespond(withSuccess('ours'))

  expect(await (await fetch('/flags')).text()).toBe('own')
  expect(await (await fetch('/api/me')).text()).toBe('ours')
  await server.verify().finally(server.close)
})
