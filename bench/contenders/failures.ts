import { body, createMockServer, get, header, post, withSuccess } from 'expectwire'
import { range } from '../work.ts'

/** A whole test in which each of `size` requests just misses its own expectation, and reads its error. */
export function manyFailures(size: number, slip: 'path' | 'header') {
  return async () => {
    const server = createMockServer()
    for (const id of range(size))
      server
        .expect(get(`/items/${id}`))
        .andExpect(header('x-id', id))
        .andRespond(withSuccess())
    for (const id of range(size)) {
      const [url, sentId] = slip === 'path' ? [`/item/${id}`, id] : [`/items/${id}`, -1]
      const error = await server.fetch(url, { headers: { 'x-id': String(sentId) } }).catch((caught) => caught)
      if (!error.message?.includes(`Closest: GET /items/${id} `))
        throw new Error(`Wrong error: ${error.message}`)
    }
    const error = await server.verify().catch((caught) => caught)
    if (error?.report.failures.length !== 2 * size) throw new Error(`Wrong verdict: ${error}`)
  }
}

/** The same where all have one URL, and each request has a body that none expects. */
export function manyFailuresOnOneUrl(size: number) {
  return async () => {
    const server = createMockServer()
    for (const id of range(size))
      server.expect(post('/items')).andExpect(body().json({ id })).andRespond(withSuccess())
    for (const id of range(size)) {
      const init = { method: 'POST', body: JSON.stringify({ id: size + id }) }
      const error = await server.fetch('/items', init).catch((caught) => caught)
      if (!error.message?.includes('body $.id')) throw new Error(`Wrong error: ${error.message}`)
    }
    const error = await server.verify().catch((caught) => caught)
    if (error?.report.failures.length !== 2 * size) throw new Error(`Wrong verdict: ${error}`)
  }
}
