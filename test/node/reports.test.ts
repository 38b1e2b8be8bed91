import * as expectwire from 'expectwire'
import type { MockServerOptions } from 'expectwire'
import {
  basicAuth,
  bearerAuth,
  body,
  cookie,
  createMockServer,
  get,
  header,
  jsonPath,
  never,
  post,
  queryParam,
  times,
  withHang,
  withSuccess,
  xpath,
} from 'expectwire'
import { describe, expect, test } from 'vitest'
import { matches, mismatch, posting } from '../support/matching.ts'
import { failureOf, ignore } from '../support/outcomes.ts'
import { messageOf } from '../support/report-text.ts'

const ok = withSuccess()

describe('each kind of message', () => {
  test.for<[string, Parameters<typeof messageOf>[0], MockServerOptions?]>([
    [
      'a near miss in JSON',
      async (server, send) => {
        server.expect(get('/cart')).andRespond(ok)
        server
          .expect(post('/orders'))
          .named('place the order')
          .andExpect(bearerAuth('abc'))
          .andExpect(body().json({ items: [{ sku: 'A-1', quantity: 2 }], gift: true }))
          .andRespond(ok)
        await send('/cart')
        await send(
          '/orders',
          posting('{"items":[{"sku":"A-1","quantity":"2"}],"note":null}', { authorization: 'Bearer abc' }),
        )
      },
    ],
    [
      'a near miss in the query',
      (server, send) => {
        server.expect(get('/a?id=1')).andRespond(ok)
        return send('/a?id=2')
      },
    ],
    [
      'a near miss in XML',
      (server, send) => {
        server.expect(post('/a')).andExpect(body().xml('<a k="1"><b>x</b><b>y</b></a>')).andRespond(ok)
        return send('/a', posting('<a k="2"><b>x</b><b>z</b></a>'))
      },
    ],
    [
      'a near miss in a form',
      (server, send) => {
        server
          .expect(post('/a'))
          .andExpect(body().form({ a: 1, b: [2, 3] }))
          .andRespond(ok)
        return send('/a', posting(new URLSearchParams('b=2&b=4&c=5')))
      },
    ],
    [
      'a near miss in multipart',
      (server, send) => {
        const form = new FormData()
        form.set('file', new File(['abc'], 'b.txt'))
        server
          .expect(post('/a'))
          .andExpect(body().multipartForm({ file: { filename: 'a.txt', content: 'abd' }, title: 'x' }))
          .andRespond(ok)
        return send('/a', posting(form))
      },
    ],
    [
      'bytes',
      (server, send) => {
        server
          .expect(post('/a'))
          .andExpect(body().bytes(new Uint8Array([255, 0, 128])))
          .andRespond(ok)
        return send('/a', posting(new Uint8Array([254, 0, 129])))
      },
    ],
    [
      'a long value',
      (server, send) => {
        server
          .expect(post('/a'))
          .andExpect(body().string(`${'a'.repeat(5000)}X${'b'.repeat(5000)}`))
          .andRespond(ok)
        return send('/a', posting(`${'a'.repeat(5000)}Y${'b'.repeat(5000)}`))
      },
    ],
    [
      'no near miss',
      (server, send) => {
        server.expect(get('/cart')).andRespond(ok)
        return send('/metrics?v=1', posting('{"event":"it\'s \\"new\\"","token":"abcdef"}'))
      },
    ],
    [
      'out of order',
      async (server, send) => {
        server.expect(post('/a')).andRespond(ok)
        server.expect(get('/b')).andRespond(ok)
        return Promise.all([send('/b'), send('/a', posting(''))])
      },
    ],
    [
      'exhausted',
      async (server, send) => {
        server.expect(get('/a')).andRespond(ok)
        return Promise.all([send('/a'), send('/a'), send('/a')])
      },
    ],
    [
      'forbidden',
      (server, send) => {
        server.expect(never(), get('/a'))
        return send('/a')
      },
    ],
    [
      'one unmet',
      (server, send) => {
        server.expect(times(2), get('/a')).andExpect(header('x-a')).andRespond(ok)
        return send('/a', { headers: { 'x-a': '1' } })
      },
    ],
    [
      'several unmet, behind a request in flight',
      (server, send) => {
        server.expect(get('/a')).andRespond(withHang())
        server.expect(get('/b'))
        server.expect(get('/c'))
        void send('/a')
      },
    ],
    [
      'a response that throws',
      (server, send) => {
        server.expect(get('/a')).andRespond(() => {
          throw new Error('no such user')
        })
        return send('/a')
      },
    ],
    [
      'no response',
      (server, send) => {
        server.expect(get('/a'))
        return send('/a')
      },
    ],
    ['past a limit', (_, send) => send('/a', posting('too long')), { limits: { bodyBytes: 4 } }],
    [
      'hundreds of requests',
      async (server, send) => {
        server.stub(get('/poll')).andRespond(ok)
        for (let index = 0; index < 300; index++) server.expect(get(`/items/${index}`)).andRespond(ok)
        for (let index = 0; index < 300; index++)
          await Promise.all([send(`/items/${index}`), send(index === 150 ? '/pol' : '/poll')])
      },
    ],
  ])('%s', async ([, run, options]) => {
    expect(await messageOf(run, options)).toMatchSnapshot()
  })
})

describe('hints', () => {
  const hintsOf = async (...args: Parameters<typeof mismatch>) =>
    (await mismatch(...args)).report.failures[0]!.hints

  test.for<[string, ...Parameters<typeof mismatch>]>([
    ['trailing slash', get('/a'), '/a/'],
    ['letter case', get('/Users'), '/users'],
    ['Unicode normalization', body().string('Zoë'), '/', posting('Zoë'.normalize('NFD'))],
    ['only in type', jsonPath('$.n').value(2), '/', posting('{"n":"2"}')],
    ['encoded twice', queryParam('q', 'a b'), '/?q=a%2520b'],
    ['stringified twice', body().json({ a: { b: 1 } }), '/', posting(JSON.stringify({ a: '{"b":1}' }))],
    ['brackets included', get('/a?t=a&t=b'), '/a?t[]=a&t[]=b'],
    ['no media type', body().mediaType('application/json'), '/', posting(new Uint8Array([49]))],
    ['default namespace', xpath('/a/b', { p: 'urn:x' }).exists(), '/', posting('<a xmlns="urn:x"><b/></a>')],
  ])('%s', async ([hint, matcher, url, init]) => {
    expect(await hintsOf(expectwire.allOf(expectwire.requestTo('/*'), matcher), url, init)).toEqual([
      expect.stringContaining(hint),
    ])
  })

  test('are left out with no evidence', async () => {
    expect(await hintsOf(get('/a?id=1'), '/a?id=2')).toEqual([])
    const sequential = await messageOf(async (server, send) => {
      for (const path of ['/a', '/b']) server.expect(get(path)).andRespond(ok)
      for (const path of ['/b', '/a']) await send(path)
    })
    expect(sequential).not.toContain('Hint')
  })
})

test('one mistake reads as one problem, and the data pairs its two sides', async () => {
  const { message, report } = await mismatch(get('/a?id=1'), '/a?id=2')
  expect(message).not.toContain('Problem 2')
  expect(report.failures).toMatchObject([
    { kind: 'unexpected', differences: [{ subject: 'query', path: 'id', expected: '"1"', received: '"2"' }] },
    { kind: 'unmet', pairedRequest: 1 },
  ])
  expect(JSON.parse(JSON.stringify(report))).toEqual(report)
})

test.for<[string, RequestInit?]>([
  [`/it's/"a"/\${b}/\`c\``],
  ['/:id/*/{x}?q={y}&q=a+b&empty'],
  ['/a?access_token=s3cr3t-value'],
  ['/a', { method: 'PROPFIND' }],
  [
    '/a',
    posting('{"__proto__":{"a b":[null,"\\u2028\\u001b"]},"password":"s3cr3t-value","n":9007199254740993}'),
  ],
])('the declaration suggested for %s runs as it is, and takes the request', async ([url, init]) => {
  const first = createMockServer()
  await first.fetch(url, init).catch(ignore)
  const { suggestion } = (await failureOf(first)).report.failures[0]!
  expect(suggestion).not.toContain('s3cr3t')
  const server = createMockServer()
  // oxlint-disable-next-line no-implied-eval
  new Function('server', ...Object.keys(expectwire), suggestion!)(server, ...Object.values(expectwire))
  await server.fetch(url, init)
  await server.verify()
})

describe('credentials', () => {
  const [wanted, sent] = ['wanted-s3cr3t', 'sent-s3cr3t']
  const form = new FormData()
  form.set('password', sent)

  test.for<[string, expectwire.Matcher, string, RequestInit?]>([
    ['a bearer token', bearerAuth(wanted), '/a', { headers: { authorization: `Bearer ${sent}` } }],
    ['an authorization header', header('Authorization', wanted), '/a', { headers: { authorization: sent } }],
    [
      'a basic password',
      basicAuth('ada', wanted),
      '/a',
      { headers: { authorization: `Basic ${btoa(`ada:${sent}`)}` } },
    ],
    ['an API key header', header('x-api-key', wanted), '/a', { headers: { 'x-api-key': sent } }],
    ['a cookie', cookie('sid', wanted), '/a', { headers: { cookie: `sid=${sent}` } }],
    ['a query key', get(`/a?access_token=${wanted}`), `/a?access_token=${sent}`],
    [
      'a JSON field',
      body().json({ user: { password: wanted } }),
      '/a',
      posting(`{"user":{"password":"${sent}"}}`),
    ],
    [
      'a JSON field inside a larger difference',
      body().json({ user: 1 }),
      '/a',
      posting(`{"user":{"password":"${sent}"}}`),
    ],
    ['a JSONPath', jsonPath('$.refreshToken').value(wanted), '/a', posting(`{"refreshToken":"${sent}"}`)],
    ['raw text', body().string(`password=${wanted}`), '/a', posting(`password=${sent}`)],
    [
      'an XML element',
      body().xml(`<a><Password>${wanted}</Password></a>`),
      '/a',
      posting(`<a><Password>${sent}</Password></a>`),
    ],
    [
      'a form field',
      body().form({ password: wanted }),
      '/a',
      posting(new URLSearchParams({ password: sent })),
    ],
    ['a multipart field', body().multipartForm({ password: wanted }), '/a', posting(form)],
    [
      'a thrown message',
      ({ headers }) => expect(headers.get('authorization')).toBe(null),
      '/a',
      { headers: { authorization: sent } },
    ],
  ])('%s is masked, and still reported as differing', async ([, matcher, url, init]) => {
    const { message, stack, report } = await mismatch(
      expectwire.allOf(expectwire.requestTo('/a'), matcher),
      url,
      init,
    )
    expect(message + stack + JSON.stringify(report)).not.toContain('s3cr3t')
    expect(report.failures[0]!.differences).toHaveLength(1)
    expect(await matches(matcher, url, init)).toBe(false)
  })
})

test('control characters are escaped', async () => {
  const message = await messageOf((server, send) => {
    server
      .expect(post('/a'))
      .named('a\nb\u001b[2J')
      .andExpect(body().json({ a: 1 }))
      .andRespond(ok)
    return send('/a', posting('{"a":"\\u001b[31m\\r\\u202e","\\u0007":1}'))
  })
  expect(message.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\p{Cf}]/u)
  expect(message).toContain('"\\u001b[31m\\r\\u202e"')
})

test('the stack of either error starts in the user’s code', async () => {
  const server = createMockServer()
  const errors = []
  try {
    await server.fetch('/x')
  } catch (error) {
    errors.push(error)
  }
  errors.push(await server.verify().catch((error) => error))
  for (const { stack } of errors) expect(/^ +at .*/m.exec(stack)![0]).toContain('reports.test.ts')
})
