import { isDeepStrictEqual } from 'node:util'
import { http, HttpResponse } from 'msw'
import { setupServer } from 'msw/node'
import * as work from '../work.ts'

const listen = (...handlers: Parameters<typeof setupServer>) =>
  setupServer(...handlers).listen({ onUnhandledFrame: 'error' })

export function getJson() {
  listen(http.get(`${work.ORIGIN}/users/:id`, () => HttpResponse.json(work.USER)))
  return work.getUser
}

export function postJson() {
  listen(
    http.post(`${work.ORIGIN}/orders`, async ({ request }) =>
      isDeepStrictEqual(await request.json(), work.ORDER)
        ? HttpResponse.json(work.USER)
        : HttpResponse.error(),
    ),
  )
  return work.postOrder
}

export function nodeHttp() {
  listen(http.all('*', () => HttpResponse.json(work.USER)))
  return work.getUserByHttp
}
