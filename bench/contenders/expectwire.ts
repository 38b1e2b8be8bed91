import type { Order } from 'expectwire'
import { body, createMockServer, get, jsonPath, min, post, withSuccess, xpath } from 'expectwire'
import { nodeProcess } from 'expectwire/node'
import * as work from '../work.ts'

async function bound() {
  const server = createMockServer({ order: 'unordered' })
  await server.bindTo(nodeProcess())
  server.expect(min(1), get(`${work.ORIGIN}/users/{id}`)).andRespond(withSuccess(work.USER))
  server
    .expect(min(1), post(`${work.ORIGIN}/orders`))
    .andExpect(body().json(work.ORDER))
    .andRespond(withSuccess(work.USER))
}

export const getJson = () => bound().then(() => work.getUser)
export const postJson = () => bound().then(() => work.postOrder)
export const nodeHttp = () => bound().then(() => work.getUserByHttp)

export function ownFetch(size: number, order: Order = 'ordered', isTemplated = false) {
  const server = createMockServer({ order })
  for (const id of work.range(size))
    server
      .expect(min(1), get(`${work.ORIGIN}/items/${id}${isTemplated ? '/parts/{part}' : ''}`))
      .andRespond(withSuccess({ id }))
  return work.getItems(server.fetch, size, isTemplated ? '/parts/3' : '')
}

export const wholeTest = () => async () => {
  const server = createMockServer()
  await server.bindTo(nodeProcess())
  for (const id of work.range(5))
    server.expect(get(`${work.ORIGIN}/items/${id}`)).andRespond(withSuccess({ id }))
  await work.getFiveItems()
  await server.verify()
  await server.close()
}

export function stubbed() {
  const server = createMockServer()
  server.stub(get('/users/{id}')).andRespond(withSuccess(work.USER))
  return () => work.load(server.fetch, '/users/7')
}

/** One request with `size` items, against a matcher that all of them meet, or that all of them miss. */
export function largeBody(format: 'JSON' | 'XML', size: number, isMatch: boolean) {
  const text =
    format === 'JSON'
      ? JSON.stringify(work.range(size).map((id) => ({ id, note: 'x'.repeat(80) })))
      : `<list>${work
          .range(size)
          .map((id) => `<n>${id}</n>`)
          .join('')}</list>`
  const ids = work.range(size).map((id) => (isMatch ? id : -1))
  const xmlMatcher = () =>
    isMatch ? xpath('//n').nodeCount(size) : body().xml(text.replaceAll('<n>', '<n>-'))
  const matcher = format === 'JSON' ? jsonPath('$..id').value(ids) : xmlMatcher()
  return async () => {
    const server = createMockServer()
    server.expect(matcher).andRespond(withSuccess())
    const seen = await server.fetch('/', { method: 'POST', body: text }).then(
      ({ status }) => status,
      ({ name }) => name,
    )
    if (seen !== (isMatch ? 200 : 'RequestMismatchError')) throw new Error(`Wrong reply: ${seen}`)
  }
}
