import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import type { Matcher } from 'expectwire'
import {
  allOf,
  anything,
  basicAuth,
  bearerAuth,
  body,
  cookie,
  createMockServer,
  get,
  graphql,
  header,
  jsonPath,
  min,
  never,
  once,
  post,
  put,
  queryParam,
  VerificationError,
  withSuccess,
  xpath,
} from 'expectwire'
import { describe, expect, onTestFinished, test } from 'vitest'
import { posting } from '../support/matching.ts'
import { ignore } from '../support/outcomes.ts'
import type { Scenario } from '../support/report-text.ts'
import { errorOf, messageOf } from '../support/report-text.ts'

const ok = withSuccess()
const json = (value: unknown) => posting(JSON.stringify(value), { 'content-type': 'application/json' })
const sending = (headers: Record<string, string>) => ({ headers })
const atA = (matcher: Matcher) => allOf(post('/a'), matcher)
const getA = (...matchers: Matcher[]) => allOf(get('/a'), ...matchers)
const twelve = Array.from({ length: 12 }, (_, index) => ({ id: index }))
const form = new FormData()
form.set('Avatar', 'x')

describe('one slip in a request', () => {
  test.for<[string, Matcher, string, RequestInit?]>([
    ['a near header name', getA(header('x-api-key', 'k-123456')), '/a', sending({ 'x-apikey': 'k-123456' })],
    [
      'the right value in another header',
      getA(header('x-tenant', 'acme-corp')),
      '/a',
      sending({ 'x-org': 'acme-corp' }),
    ],
    ['a header sent in the query', getA(header('x-api-key', 'k-123456')), '/a?api_key=k-123456'],
    ['a near query name', getA(queryParam('pageSize', 20)), '/a?page_size=20'],
    ['a near name in an exact query', get('/a?limit=5'), '/a?limt=5'],
    ['a near cookie name', getA(cookie('session', 'abc')), '/a', sending({ cookie: 'sesion=abc' })],
    [
      'a near form name',
      atA(body().formContains({ email: 'a@b' })),
      '/a',
      posting(new URLSearchParams('e-mail=a@b')),
    ],
    ['a near part name', atA(body().multipartFormContains({ avatar: 'x' })), '/a', posting(form)],
    [
      'a near key',
      atA(body().jsonContains({ user: { firstName: 'Ada' } })),
      '/a',
      json({ user: { first_name: 'Ada', age: 3 } }),
    ],
    [
      'a key at another depth',
      atA(body().jsonContains({ name: 'Ada' })),
      '/a',
      json({ data: { name: 'Ada' } }),
    ],
    [
      'a near step of a JSONPath',
      atA(jsonPath('$.custmer.id').value(7)),
      '/a',
      json({ customer: { id: 7 } }),
    ],
    [
      'a near step of an XPath',
      atA(xpath('/order/totl').number(7)),
      '/a',
      posting('<order><total>7</total></order>'),
    ],
    [
      'a token without its scheme',
      getA(header('authorization', 'Bearer abc-123')),
      '/a',
      sending({ authorization: 'abc-123' }),
    ],
    [
      'a token without its scheme, by bearerAuth',
      getA(bearerAuth('abc-123')),
      '/a',
      sending({ authorization: 'abc-123' }),
    ],
    [
      'a token without its scheme, by a RegExp',
      getA(header('authorization', /^Bearer abc-\d+/)),
      '/a',
      sending({ authorization: 'abc-123' }),
    ],
    [
      'a doubled scheme',
      getA(bearerAuth('abc-123')),
      '/a',
      sending({ authorization: 'Bearer Bearer abc-123' }),
    ],
    [
      'a scheme given to bearerAuth',
      getA(bearerAuth('Bearer abc-123')),
      '/a',
      sending({ authorization: 'Bearer abc-123' }),
    ],
    [
      'a token that was not set',
      getA(bearerAuth('abc-123')),
      '/a',
      sending({ authorization: 'Bearer undefined' }),
    ],
    [
      'a token that was stringified',
      getA(bearerAuth('abc-123')),
      '/a',
      sending({ authorization: 'Bearer "abc-123"' }),
    ],
    ['another token', getA(bearerAuth('abc-123')), '/a', sending({ authorization: 'Bearer xyz-45678' })],
    [
      'a password with a line break',
      atA(body().json({ password: 'hunter2' })),
      '/a',
      json({ password: 'hunter2\n' }),
    ],
    ['a secret of another type', atA(body().json({ secret: '123456' })), '/a', json({ secret: 123456 })],
    [
      'a plan named like a scheme',
      atA(body().json({ plan: 'Basic monthly' })),
      '/a',
      json({ plan: 'Basic yearly' }),
    ],
    ['a date that failed to parse', get('/a?from=2020'), `/a?from=${new Date('soon')}`],
    [
      'items in another order',
      atA(body().json({ tags: ['a', 'b', 'c'] })),
      '/a',
      json({ tags: ['c', 'a', 'b'] }),
    ],
    [
      'Basic credentials that are not encoded',
      getA(basicAuth('ada', 'hunter2')),
      '/a',
      sending({ authorization: 'Basic ada:hunter2' }),
    ],
    [
      'authentication for authorization',
      getA(bearerAuth('abc-123')),
      '/a',
      sending({ authentication: 'Bearer abc-123' }),
    ],
    ['a query parameter sent in the body', atA(queryParam('id', 1)), '/a', json({ id: 1 })],
    ['a hash sign that was not encoded', get('/search?q=C%23'), '/search?q=C#'],
    ['another base URL', get('https://api.shop.test/users'), '/api/users'],
    ['a slash in a placeholder', get('/files/{name}'), '/files/a/report.txt'],
    ['a question mark that was encoded', get('/search?q=a'), `/search${encodeURIComponent('?q=a')}`],
    ['a count of tokens', atA(body().json({ max_tokens: 1024 })), '/a', json({ max_tokens: 4096 })],
    [
      'a password that a selector finds',
      atA(xpath('/a/*').string('wanted')),
      '/a',
      posting('<a><password>hunter2</password></a>'),
    ],
    ['undefined in the path', get('/users/7'), '/users/undefined'],
    ['an object in the path', get('/users/7/orders'), `/users/${{}}/orders`],
    ['NaN in the query', get('/a?page=2'), '/a?page=NaN'],
    ['a base URL that was not set', get('https://api.shop.test/v1/users'), 'undefined/users'],
    ['null, with nothing near', get('/cart'), '/orders/null/lines'],
    ['a placeholder that was not filled in', get('/users/7/orders'), '/users/:id/orders'],
    ['another id', get('/u/7'), '/u/3f2b8c1e-55aa-4c0d-9e1f-0a1b2c3d4e5f'],
    ['undefined where a RegExp wants digits', get(/\/users\/\d+$/), '/users/undefined'],
    [
      'a near name, with no URL expected',
      header('x-api-key', 'k-123456'),
      '/a',
      sending({ 'x-apikey': 'k-123456' }),
    ],
    ['a bug in a test of the URL', get((url: any) => url.pathname.startsWith('/a')), '/a'],
    ['a doubled slash', get('/api/users'), '/api//users'],
    ['a doubled prefix', get('/api/users'), '/api/api/users'],
    ['a missing segment', get('/api/v2/users/7'), '/api/users/7'],
    ['a further segment', get('/users'), '/users/7'],
    ['a query joined with &', get('/search?q=a'), '/search&q=a'],
    ['a second question mark', get('/search?q=a&page=2'), '/search?q=a?page=2'],
    ['a plus sign that was not encoded', getA(queryParam('email', 'a+b@c')), '/a?email=a+b@c'],
    ['another method', put('/a'), '/a', posting('')],
    ['a body that was not stringified', atA(body().json({ a: 1 })), '/a', posting(String({}))],
    ['a body that was stringified twice', atA(body().json({ a: 1 })), '/a', json('{"a":1}')],
    ['a form where JSON belongs', atA(body().json({ a: 1 })), '/a', posting(new URLSearchParams('a=1'))],
    ['one item missing at the front', atA(body().json(twelve)), '/a', json(twelve.slice(1))],
    [
      'a wrong variable',
      graphql('User', { id: '7' }),
      '/graphql',
      json({ query: 'query User($id: ID) { user(id: $id) { id } }', variables: { Id: '7' } }),
    ],
    ['a body too long to paste', get('/cart'), '/events', json({ events: Array(300).fill('click') })],
  ])('%s', async ([, matcher, url, init]) => {
    const message = await messageOf((server, send) => {
      server.expect(matcher).andRespond(ok)
      return send(url, init)
    })
    expect(message.split('\n\nExpectations (')[0]).toMatchSnapshot()
  })
})

describe('one slip in a scenario', () => {
  test.for<[string, Scenario]>([
    [
      'a wrong request that is retried',
      async (server, send) => {
        for (const quantity of [1, 2])
          server.expect(post('/orders')).andExpect(body().jsonContains({ quantity })).andRespond(ok)
        for (const attempt of [1, 2, 3])
          await send(`/orders?attempt=${attempt}`, json({ quantity: 9, attempt }))
      },
    ],
    [
      'a predecessor that came later',
      async (server, send) => {
        server.expect(post('/login')).andRespond(ok)
        server.expect(get('/cart')).andRespond(ok)
        await send('/cart')
        await send('/login', posting(''))
        await send('/cart')
      },
    ],
    [
      'a predecessor that never came',
      async (server, send) => {
        server.expect(post('/login')).andRespond(ok)
        server.expect(get('/cart')).andRespond(ok)
        await send('/cart')
      },
    ],
    [
      'a wrong request that holds up the rest',
      async (server, send) => {
        for (const path of ['/session', '/cart', '/offers']) server.expect(get(path)).andRespond(ok)
        for (const path of ['/sessions', '/cart', '/offers']) await send(path)
      },
    ],
    [
      'a stub that took a near miss',
      async (server, send) => {
        server.stub(get('/users/{id}')).andRespond(ok)
        server.expect(get('/users/7')).andExpect(header('x-tenant', 'acme')).andRespond(ok)
        await send('/users/7', sending({ 'x-tenant': 'acne' }))
      },
    ],
    [
      'a stub that took undefined',
      async (server, send) => {
        server.stub(anything()).andRespond(ok)
        server.expect(get('/users/7')).andRespond(ok)
        await send('/config')
        await send('/users/undefined')
      },
    ],
    [
      'a stub that took the request before it was expected',
      async (server, send) => {
        server.stub(get('/a')).andRespond(ok)
        await send('/a')
        server.expect(get('/a')).andRespond(ok)
      },
    ],
    [
      'a wider expectation that took the request',
      async (server, send) => {
        server.expect(min(1), get('/users/{id}')).andRespond(ok)
        server.expect(get('/users/me')).andRespond(ok)
        await send('/users/7')
        await send('/users/me')
      },
    ],
    [
      'a counted stub that is used up',
      async (server, send) => {
        server.stub(once(), get('/a')).andRespond(ok)
        await send('/a')
        await send('/a')
      },
    ],
    [
      'a body that never() cannot read',
      async (server, send) => {
        server.expect(never(), atA(jsonPath('$.admin').value(true)))
        await send('/a', posting('{"admin":tr'))
      },
    ],
    [
      'more problems than are told',
      async (_, send) => {
        for (let id = 0; id < 9; id++) await send(`/${id}/undefined`)
      },
    ],
    [
      'the same page asked for twice',
      async (server, send) => {
        for (const page of [1, 2]) server.expect(get(`/a?page=${page}`)).andRespond(ok)
        for (const page of [1, 1]) await send(`/a?page=${page}`)
      },
    ],
  ])('%s', async ([, run]) => {
    expect(await messageOf(run)).toMatchSnapshot()
  })
})

test('a request that passthrough took is named beside the expectation that it left unmet', async () => {
  const real = createServer((_, response) => response.end())
  await new Promise<void>((resolve) => real.listen(0, '127.0.0.1', resolve))
  onTestFinished(() => void real.close())
  const origin = `http://127.0.0.1:${(real.address() as AddressInfo).port}`
  const message = await messageOf(
    async (server, send) => {
      server.expect(get(`${origin}/users/7`)).andRespond(ok)
      await send(`${origin}/health`)
      await send(`${origin}/users/7?token=s3cr3t`)
    },
    { passthrough: [get(`${origin}/*`)] },
  )
  expect(message.replaceAll(origin, 'ORIGIN').replace(/ +/g, ' ')).toMatchSnapshot()
})

test('nextRequest() tells first of what it waited for', async () => {
  const server = createMockServer({ baseUrl: 'https://shop.test' })
  const stub = server.stub(get('/users')).andRespond(ok)
  await server.fetch('/user').catch(ignore)
  const { message, report } = await stub.nextRequest({ timeout: 0 }).catch((error) => error)
  expect(message.replace(/:\d+:\d+/g, ':L:C')).toMatchSnapshot()
  expect(report.failures[0]).toMatchObject({ kind: 'unmet', isAwaited: true, pairedRequest: 1 })
})

test('failures that differ stay apart, and repeats past those explained in full stay together', async () => {
  const message = await messageOf(async (server, send) => {
    server
      .expect(post('/a'))
      .andExpect(body().json({ n: 0 }))
      .andRespond(ok)
    await send('/a', json({ n: 1 }))
    for (let attempt = 0; attempt < 150; attempt++) await send('/a', json({ n: 2 }))
  })
  expect(message.match(/^.*matched no expectation.*/gm)).toEqual([
    'POST https://shop.test/a matched no expectation.',
    'Problem 2: POST https://shop.test/a matched no expectation. This happened 150 times.',
  ])
})

test.for<[Matcher, string]>([
  [getA(header('x-a'), queryParam('parent', 'null')), '/a?parent=null'],
  [getA(header('accept'), header('x-line1'), header('x-line2')), '/a'],
  [allOf(get('/docs/{page}'), header('x-a')), '/docs/null-safety'],
])('there is no hint without evidence: %#', async ([matcher, url]) => {
  const message = await messageOf((server, send) => {
    server.expect(matcher).andRespond(ok)
    return send(url, sending({ 'accept-language': 'en', 'x-line2': 'b' }))
  })
  expect(message).not.toContain('Hint')
})

test('nextRequest() names the stub that came before the awaited one', async () => {
  const server = createMockServer({ baseUrl: 'https://shop.test' })
  const hidden = server.stub(get('/users/7')).andRespond(ok)
  server.stub(get('/users/{id}')).andRespond(ok)
  await server.fetch('/users/7')
  const { message } = await hidden.nextRequest({ timeout: 0 }).catch((error) => error)
  expect(message.replace(/:\d+:\d+/g, ':L:C')).toMatchSnapshot()
})

test('a request is named with its side, in sentences and in lists', async () => {
  const { report } = await errorOf((_, send) => send('/null'))
  const request = { ...report.requests[0]!, side: 'server' } as const
  const withSides = { ...report, failures: [{ ...report.failures[0]!, request }], requests: [request] }
  expect(new VerificationError(withSides).message).toMatchSnapshot()
})

describe('lists are aligned', () => {
  const upTo = (length: number) => Array.from({ length }, (_, index) => index)
  const fields = upTo(12)
    .slice(1)
    .map((id) => `id=${id}`)
    .join('&')
  const parts = new FormData()
  for (const id of upTo(12).slice(1)) parts.append('id', String(id))

  test.for<[string, number, Matcher, RequestInit]>([
    ['a query', 1, queryParam('id', ...upTo(12)), posting(null)],
    ['a form', 1, body().form({ id: upTo(12) }), posting(fields)],
    ['parts', 1, body().multipartForm({ id: upTo(12) }), posting(parts)],
    ['a window that moved far', 40, body().json(upTo(100)), json(upTo(120).slice(20))],
    ['a long list', 2, body().json(upTo(100_000)), json([...upTo(99_999).slice(1), 'x'])],
    [
      'a long list with many gaps',
      200,
      body().json(upTo(10_000)),
      json(upTo(10_000).filter((id) => id % 50)),
    ],
  ])('%s has %d differences', async ([, count, matcher, init]) => {
    const { report } = await errorOf((server, send) => {
      server.expect(atA(matcher)).andRespond(ok)
      return send(`/a?${fields}`, init)
    })
    const { differences, moreDifferences } = report.failures[0]!
    expect(differences.length + moreDifferences).toBe(count)
  })
})

test('a retry with a boundary of its own is the same problem', async () => {
  const message = await messageOf(async (server, send) => {
    server.expect(atA(body().mediaType('application/json'))).andRespond(ok)
    for (let attempt = 0; attempt < 3; attempt++) await send('/a', posting(form))
  })
  expect(message).toMatchSnapshot()
})

test('an order failure tells of a predecessor that failed', async () => {
  const { report } = await errorOf(async (server, send) => {
    server.expect(getA(header('x-a'))).andRespond(ok)
    server.expect(get('/b')).andRespond(ok)
    await send('/a')
    await send('/b')
  })
  // The message folds it into the failure that caused it, while Storybook's panel shows each alone.
  const alone = new VerificationError({ ...report, failures: [report.failures[1]!] })
  expect(alone.message.replace(/:\d+:\d+/g, ':L:C')).toMatchSnapshot()
})

test('each fault of XML is named', async () => {
  const causes: Record<string, string> = {}
  for (const xml of [
    '<a>',
    '<a></b>',
    '</a>',
    '<a/><b/>',
    '<a/>x',
    '<!---->',
    '<a b></a>',
    '<a b="1" b="2"/>',
    '<1/>',
    '<p:a/>',
    '<a>&</a>',
    '<a>&x;</a>',
    '<a>&#0;</a>',
    '<a>\x01</a>',
    '<a>]]></a>',
    '<a><</a>',
    '<a><!--',
    '<a><!-- -- --></a>',
    '<a><?xml ?></a>',
    '<a><?1?></a>',
  ]) {
    const { report } = await errorOf((server, send) => {
      server.expect(atA(body().xml('<a/>'))).andRespond(ok)
      return send('/a', posting(xml))
    })
    causes[JSON.stringify(xml)] = report.failures[0]!.differences[0]!.received
  }
  expect(causes).toMatchSnapshot()
})
