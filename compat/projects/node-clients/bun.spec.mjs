// Bun has packages of its own under these names, whatever is installed.
import { expect, test } from 'bun:test'
import { once } from 'node:events'
import http2 from 'node:http2'
import { text } from 'node:stream/consumers'
import { body, get, post, withSuccess } from 'expectwire'
import { intercept } from 'expectwire/node'
import isomorphicFetch from 'isomorphic-fetch'
import nodeFetch from 'node-fetch'
import { fetch as undiciFetch, request } from 'undici'
import { listen, startOrigin } from './servers.mjs'

const CLIENTS = {
  'isomorphic-fetch': async (...args) => (await isomorphicFetch(...args)).text(),
  'node-fetch': async (...args) => text((await nodeFetch(...args)).body),
  'node-fetch, by require': async (...args) => (await require('node-fetch')(...args)).text(),
  'undici’s fetch': async (...args) => (await undiciFetch(...args)).text(),
  'undici’s request': async (...args) => (await request(...args)).body.text(),
  'undici’s request, as a stream': async (...args) => text((await request(...args)).body),
}

test.each(Object.entries(CLIENTS))('%s is judged, and passes', async (_name, load) => {
  const { origin, paths } = await startOrigin()
  await intercept({ passthrough: [get('/free')] }, async (server) => {
    server.expect(post('/a')).andExpect(body().string('sent')).andRespond(withSuccess('mocked'))
    expect(await load(`${origin}/a`, { method: 'POST', body: 'sent' })).toBe('mocked')
    expect(await load(`${origin}/free`)).toBe('real')
  })
  await load(`${origin}/after`)
  expect(paths).toEqual(['/free', '/after'])
})

test('node:http2 is stopped, unless it is to pass', async () => {
  const paths = []
  const real = http2.createServer(({ url }, response) => response.end(String(paths.push(url))))
  const { origin } = await listen(real)
  const failure = await intercept({ passthrough: [get(`${origin}/free`)] }, async () => {
    const session = http2.connect(origin)
    for (let round = 0; round < 2; round++) {
      expect(() => session.request({ ':path': '/a' })).toThrow(`GET ${origin}/a was stopped`)
      await once(session.request({ ':path': '/free' }).resume(), 'end')
    }
    session.close()
  }).catch((error) => error)
  if (!failure.report) throw failure
  expect(failure.message).toContain('node:http2 cannot be answered in Bun')
  expect(paths).toEqual(['/free', '/free'])
})
