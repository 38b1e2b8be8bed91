import * as expectwire from 'expectwire'
import {
  anything,
  createMockServer,
  get,
  min,
  withCreated,
  withEvents,
  withException,
  withNoContent,
  withRedirect,
  withStatus,
  withSuccess,
  withTooManyRequests,
} from 'expectwire'
import { expect, test } from 'vitest'
import { failureOf, ignore } from '../support/outcomes.ts'

function serving(...responses: expectwire.Responder[]) {
  const server = createMockServer()
  server.expect(min(1), anything()).andRespond(...responses)
  return server
}

const answer = (response: expectwire.Responder, init?: RequestInit) =>
  serving(response).fetch('https://shop.test/a', init)

test.for([
  ['withSuccess', 200],
  ['withAccepted', 202],
  ['withNoContent', 204],
  ['withBadRequest', 400],
  ['withUnauthorized', 401],
  ['withForbidden', 403],
  ['withNotFound', 404],
  ['withConflict', 409],
  ['withTooManyRequests', 429],
  ['withInternalServerError', 500],
  ['withServiceUnavailable', 503],
  ['withGatewayTimeout', 504],
] as const)('%s is %i', async ([name, status]) => {
  expect((await answer({ ...expectwire }[name]())).status).toBe(status)
})

test('the chain sets headers, and leaves what it started from unchanged', async () => {
  const base = withTooManyRequests(30)
  const chained = base
    .mediaType('application/problem+json')
    .body({ id: 9007199254740993n })
    .header('x-a', 'one', 2)
    .cookie('a', 'x; Domain=other.test', { httpOnly: true, maxAge: 60, sameSite: 'Lax', secure: false })
    .cookie('b', '2', { path: '/p', expires: new Date(0) })
    .link('/next page>', { rel: 'next', title: 'a "b"' })
    .vary('accept', 'origin')
  const response = await answer(chained)
  expect([...response.headers]).toEqual([
    ['content-type', 'application/problem+json'],
    ['link', '</next%20page%3E>; rel="next"; title="a \\"b\\""'],
    ['retry-after', '30'],
    ['set-cookie', 'a=x%3B Domain=other.test; Path=/; HttpOnly; Max-Age=60; SameSite=Lax'],
    ['set-cookie', 'b=2; Path=/p; Expires=Thu, 01 Jan 1970 00:00:00 GMT'],
    ['vary', 'accept, origin'],
    ['x-a', 'one, 2'],
  ])
  expect(await response.text()).toBe('{"id":9007199254740993}')
  expect([...(await answer(base)).headers]).toEqual([['retry-after', '30']])
  expect((await answer(withCreated('/é'))).headers.get('location')).toBe('/%C3%A9')
})

test('a response and its clone know their URL', async () => {
  const response = await answer(withSuccess('x'))
  expect([response.clone().url, response.statusText, await response.text()]).toEqual([
    'https://shop.test/a',
    'OK',
    'x',
  ])
})

test('one plain Response serves any number of calls and servers', async () => {
  const shared = Response.json({ a: 1 })
  for (const server of [serving(shared), serving(async () => shared)]) {
    const replies = await Promise.all(
      Array.from({ length: 50 }, async () => (await server.fetch('/a')).text()),
    )
    expect(new Set(replies)).toEqual(new Set(['{"a":1}']))
  }
})

test('withException gives fetch that very error, and the call counts', async () => {
  const error = new RangeError('boom')
  const server = serving(withException(error).delay(1))
  await expect(server.fetch('/a')).rejects.toBe(error)
  await server.verify()
})

test.for([
  [() => ({ a: 1 }), 'needs a response, such as withSuccess(body)'],
  [() => undefined, 'but got undefined'],
  [() => withSuccess().after(Promise.reject(new Error('gate broke'))), 'gate broke'],
  [withSuccess('not gzip').header('content-encoding', 'gzip'), 'not valid gzip'],
] as const)('broken response %# fails the client and the verification', async ([response, cause]) => {
  const server = serving(response as never)
  await expect(server.fetch('/a')).rejects.toThrow(cause)
  expect((await failureOf(server)).report.failures).toMatchObject([{ kind: 'error' }])
})

test('redirects follow the Fetch standard', async () => {
  const server = serving(withRedirect('https://other.test/b', 308), withRedirect('/c', 303), withSuccess())
  const request = new Request('https://shop.test/a', {
    method: 'PUT',
    body: 'x',
    headers: { authorization: 'secret' },
  })
  await server.fetch(request)
  expect(
    server.requests.map((hop) => [hop.method, hop.url.href, hop.text(), [...hop.headers.keys()]]),
  ).toEqual([
    ['PUT', 'https://shop.test/a', 'x', ['authorization', 'content-type']],
    ['PUT', 'https://other.test/b', 'x', ['content-type']],
    ['GET', 'https://other.test/c', '', []],
  ])
  await expect(answer(withRedirect('/a'))).rejects.toMatchObject({
    cause: { message: 'redirect count exceeded' },
  })
  await expect(answer(withRedirect('/a'), { redirect: 'error' })).rejects.toThrow(TypeError)
})

test('server.fetch refuses what fetch refuses, and leaves data URLs alone', async () => {
  const server = createMockServer()
  await expect(server.fetch('/a', { body: 'x' })).rejects.toThrow('cannot have body')
  await expect(server.fetch('/a', { method: 'POST', body: new Blob([]).stream() })).rejects.toThrow('duplex')
  expect(await (await server.fetch('data:,hi')).text()).toBe('hi')
  await server.verify()
})

test.for(['cancel', 'abort', 'reset'])('an endless event stream stops at %s', async (how) => {
  const stopped = Promise.withResolvers<boolean>()
  const server = serving(
    withEvents(function* () {
      try {
        for (let id = 0; ; id++) yield { id, data: 'x'.repeat(1000) }
      } finally {
        stopped.resolve(true)
      }
    }),
  )
  const controller = new AbortController()
  const reader = (await server.fetch('/a', { signal: controller.signal })).body!.getReader()
  await reader.read()
  if (how === 'cancel') await reader.cancel()
  else {
    if (how === 'abort') controller.abort()
    else server.reset()
    await expect(reader.read()).rejects.toThrow(how === 'abort' ? /abort/ : /was reset/)
  }
  expect(await stopped.promise).toBe(true)
})

test('a stream that breaks delivers what came before', async () => {
  const response = await answer(
    withEvents(function* () {
      yield 'one'
      throw new Error('cut')
    }),
  )
  const reader = response.body!.getReader()
  expect(Buffer.from((await reader.read()).value!).toString()).toBe('data: one\n\n')
  await expect(reader.read()).rejects.toThrow('cut')
})

test('a used-up generator is an error, not an empty stream', async () => {
  const server = serving(withEvents(['a'].values()))
  await (await server.fetch('/a')).text()
  await expect(server.fetch('/a')).rejects.toThrow('used up')
})

test('the journal keeps the response', async () => {
  const server = createMockServer()
  server.expect(get('/a')).andRespond(new Response('hi', { status: 201 }))
  await (await server.fetch('/a')).text().catch(ignore)
  const [entry] = server.requests
  expect([entry!.status, Buffer.from(entry!.response!.bytes()!).toString()]).toEqual([201, 'hi'])
  expect(entry!.endedAt).toBeGreaterThan(entry!.startedAt)
})

test.for([
  [() => withStatus(99), /200 to 599/],
  [() => withNoContent().body('x'), /204 response cannot have a body/],
  [() => withRedirect('/a', 200 as never), /301/],
  [() => withSuccess().header('x', 'a\r\nb: c'), /one line/],
  [() => withSuccess().delay(-1), /milliseconds/],
  [() => withSuccess(Promise.resolve({})), /got Promise/],
  [() => withSuccess().cookie('a', 'b', { httponly: true } as never), /httponly/],
  [() => withEvents([{ event: 'a\ndata: b' }]), /one line/],
  [() => withEvents([{ left: 2 } as never]), /fields data/],
  [() => withEvents('abc' as never), /iterable/],
] as const)('bad response %# throws where it is declared', ([declare, message]) => {
  expect(declare).toThrow(message)
})

test.for(['{"a":1}', '\uFEFF{"a":1}', '"\uD800"', '{"a":', ''])(
  'json() of the text %j does what a plain Response’s does',
  async (text) => {
    const server = createMockServer()
    server.stub(get('/a')).andRespond(withSuccess(text, 'application/json'))
    const outcomeOf = (reading) => reading.catch((error) => error.name)
    async function observe(response) {
      const copy = response.clone()
      const first = await outcomeOf(response.json())
      const state = [response.bodyUsed, response.body.locked]
      return [first, state, await outcomeOf(response.json()), await copy.text()]
    }
    expect(await observe(await server.fetch('/a'))).toEqual(await observe(new Response(text)))
  },
)
