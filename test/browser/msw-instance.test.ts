import { createMockServer, get, mswInstance, withSuccess } from 'expectwire'
import { http, HttpResponse } from 'msw'
import { setupWorker } from 'msw/browser'
import { expect, test } from 'vitest'
import { outcomes } from '../support/outcomes.ts'

test('a worker that the app already runs goes on answering what no expectation takes', async () => {
  const worker = setupWorker(http.get('/own', () => HttpResponse.text('own')))
  await worker.start({ quiet: true })
  const server = createMockServer()
  await server.bindTo(mswInstance(worker))
  server.expect(get('/mine')).andRespond(withSuccess('mine'))
  const load = (path: string) =>
    fetch(path).then(
      (response) => response.text(),
      () => 'failed',
    )
  expect(await Promise.all(['/mine', '/own', '/neither'].map(load))).toEqual(['mine', 'own', 'failed'])
  expect(outcomes(server)).toEqual(['matched', 'delegated', 'unexpected'])
  await server.close()
  expect(await load('/own')).toBe('own')
})
