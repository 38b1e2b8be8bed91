import { brotliCompressSync, gzipSync } from 'node:zlib'
import { anything, createMockServer, withSuccess } from 'expectwire'
import { toHar } from 'expectwire/har'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { fields, harOf, load, loadAll, ORIGIN, posted, replaying } from '../support/har.ts'
import { posting } from '../support/matching.ts'
import { failureOf, outcomes } from '../support/outcomes.ts'

const by = (name: string, ...entries: object[]) => ({ log: { ...harOf(...entries).log, creator: { name } } })
const saved = (content: object, headers = {}) => ({ response: { content, headers: fields(headers) } })
const JSON_TYPE = 'application/json'

describe('order', () => {
  test('a long poll frees only itself', async () => {
    const har = harOf({ url: '/login' }, { url: '/poll', time: 9000 }, { url: '/a' }, { url: '/b' })
    expect(await loadAll(replaying(har), '/poll', '/login', '/b', '/a', '/b', '/poll')).toEqual([
      'failed',
      '0',
      'failed',
      '2',
      '3',
      '1',
    ])
  })

  test('is kept exactly between calls of which one finished before the other began', async () => {
    const call = fc.record({
      at: fc.nat(12),
      time: fc.integer({ min: 1, max: 8 }),
      turn: fc.nat(),
      url: fc.constantFrom('/a', '/b', '/c', '/d'),
    })
    const property = fc.asyncProperty(fc.array(call, { minLength: 1, maxLength: 6 }), async (calls) => {
      const server = replaying(harOf(...calls), {}, { order: 'strict' })
      let left = calls.toSorted((a, b) => a.at - b.at)
      for (const { url } of calls.toSorted((a, b) => a.turn - b.turn)) {
        const next = left.find((each) => each.url === url)!
        const isFree = !left.some(({ at, time }) => at + time <= next.at)
        expect(await load(server, url)).toBe(isFree ? String(calls.indexOf(next)) : 'failed')
        if (isFree) left = left.filter((each) => each !== next)
      }
    })
    await fc.assert(property, { seed: 1, numRuns: 200 })
  })

  test('goes by timings where time is missing, and leaves an undated entry free', async () => {
    const har = harOf(
      { time: -1, timings: { dns: -1, wait: 150 } },
      { url: '/b' },
      { url: '/c', startedDateTime: '' },
    )
    expect(await loadAll(replaying(har), '/c', '/b', '/a')).toEqual(['2', '1', '0'])
    const undated = harOf({ startedDateTime: undefined }, { url: '/b', startedDateTime: undefined })
    expect(await loadAll(replaying(undated), '/b')).toEqual(['failed'])
  })

  test.for([-1e12, 900])('has a redirect just before its target, whatever its date (%d)', async (at) => {
    const redirect = {
      url: '/old',
      at,
      time: 0,
      response: { status: 302, redirectURL: `${ORIGIN}/new`, content: {} },
    }
    expect(await loadAll(replaying(harOf({}, redirect, { url: '/new' })), '/a', '/old')).toEqual(['0', '2'])
  })
})

test.for<[string, string, Record<string, string>, string, string, object?]>([
  ['a script', '/app', { Accept: '*/*' }, 'text/javascript', 'stubbed'],
  ['a font', '/a.woff2?v=1', { Accept: '*/*' }, 'application/octet-stream', 'stubbed'],
  ['a cached image', '/logo', {}, 'image/png', 'stubbed', { _fetchType: 'Memory Cache' }],
  ['a cached page', '/', {}, 'text/html', 'stubbed', { _fetchType: 'Disk Cache' }],
  ['a page', '/', { Accept: 'text/html, application/xhtml+xml, */*' }, 'text/html', 'stubbed'],
  ['a source map', '/a.js.map', {}, JSON_TYPE, 'stubbed'],
  ['a prefetch', '/next', { 'Sec-Fetch-Dest': 'empty', 'Sec-Purpose': 'prefetch' }, 'text/html', 'stubbed'],
  ['cached data', '/cart', {}, JSON_TYPE, 'matched', { _fetchType: 'Disk Cache' }],
  ['data named like a script', '/packages/chart.js', { Accept: '*/*' }, JSON_TYPE, 'matched'],
  ['a fragment', '/rows', { Accept: '*/*' }, 'text/html', 'matched'],
  ['a fetched image', '/a.png', { 'Sec-Fetch-Dest': 'empty' }, 'image/png', 'matched'],
  ['a script by XHR', '/a.js', { 'X-Requested-With': 'XMLHttpRequest' }, 'text/javascript', 'matched'],
  ['an image for a program', '/a.png', { 'User-Agent': 'curl/8' }, 'image/png', 'matched'],
  ['a type in upper case', '/a.png', {}, 'image/png', 'matched', { _resourceType: 'XHR' }],
])('a resource is told from a call: %s', async ([, url, headers, mimeType, outcome, rest]) => {
  const server = replaying(
    harOf({ url, request: { headers: fields(headers) }, ...saved({ mimeType, text: '1' }), ...rest }),
  )
  await load(server, url)
  expect(outcomes(server)).toEqual([outcome])
})

describe('what is merely odd', () => {
  test('a header is repaired or dropped', async () => {
    const headers = [
      ...fields({
        'X-A': 'a\0b\x7f',
        'X-B': 'a\r\n  b',
        'X-C': 'a\rb\n',
        'Bad Name': 'x',
        '': 'x',
        'Content-Type': 'text/csv\n',
      }),
      { name: 'X-D', value: null },
      { name: 'X-E ', value: 5 },
      null,
    ]
    expect(
      Object.fromEntries((await replaying(harOf({ response: { headers } })).fetch('/a')).headers),
    ).toEqual({
      'content-type': 'text/csv',
      'x-a': 'ab',
      'x-b': 'a b',
      'x-c': 'a, b',
      'x-d': '',
      'x-e': '5',
    })
  })

  test('tunnels and broken resources are left out, and the rest replays', async () => {
    const har = harOf(
      { method: 'CONNECT', url: 'shop.test:443' },
      { method: 'CONNECT', url: 'http://shop.test:443' },
      { url: '/a.png', ...saved({ mimeType: 'image/png', encoding: 'base64', text: '%' }) },
      {
        url: '/b',
        method: 'get',
        request: { headers: null, postData: null },
        response: { status: '201', statusText: null, headers: null },
      },
      { url: '/pending' },
    )
    har.log.entries[4]!.response = null
    const server = replaying(har)
    expect(await loadAll(server, '/b', '/pending')).toEqual(['3', 'failed'])
    await server.verify()
  })

  test.for([
    [{ statusText: 'Fine\r\n' }, 'Fine'],
    [{ statusText: '' }, ''],
    [{ statusText: null }, 'OK'],
    [{ status: 304, statusText: 'Not Modified' }, 'OK'],
  ])('the status line %j', async ([response, statusText]) => {
    expect((await replaying(harOf({ response })).fetch('/a')).statusText).toBe(statusText)
  })

  test('a beacon needs no body, since no app can read it', async () => {
    const beacon = {
      method: 'POST',
      _resourceType: 'ping',
      ...saved({ size: 0 }, { 'Content-Length': '43' }),
    }
    expect(await load(replaying(harOf(beacon)), '/a', posting(null))).toBe('')
  })

  test('Safari’s joined cookies', async () => {
    const har = by(
      'WebKit Web Inspector',
      saved({ text: '1' }, { 'Set-Cookie': 'a=1; Expires=Thu, 01 Jan 1970 00:00:00 GMT, b=2' }),
    )
    expect((await replaying(har).fetch('/a')).headers.getSetCookie()).toEqual([
      'a=1; Expires=Thu, 01 Jan 1970 00:00:00 GMT',
      'b=2',
    ])
  })

  test('Insomnia’s query, which is not in its URL', async () => {
    const har = by('Insomnia REST Client', { url: '/a?x=1', request: { queryString: fields({ q: 'a&b' }) } })
    expect(await loadAll(replaying(har), '/a?x=1', '/a?x=1&q=a%26b')).toEqual(['failed', '0'])
  })

  test('a proxy’s 304 is what the browser made of it', async () => {
    const condition = { 'If-None-Match': '"1"' }
    const revalidated = {
      request: { headers: fields(condition) },
      response: { status: 304, content: { size: 0 } },
    }
    const server = replaying(harOf({}, revalidated, revalidated, { ...revalidated, url: '/b' }))
    expect(await loadAll(server, '/a', '/a')).toEqual(['0', '0'])
    expect((await server.fetch('/a', { headers: condition })).status).toBe(304)
    await load(server, '/b')
    expect((await failureOf(server)).message).toContain('the body of HAR entry 4 was not saved')
  })
})

describe('response bodies', () => {
  const bytes = Buffer.from([0x89, 0x50, 0xff, 0])
  const json = Buffer.from('{"name":"Zoë"}')
  const chunks = (all: Buffer, encoding: BufferEncoding) =>
    JSON.stringify([all.subarray(0, 2), all.subarray(2)].map((chunk) => chunk.toString(encoding)))
  const base64 = (all: Buffer) => ({ encoding: 'base64', text: all.toString('base64'), mimeType: JSON_TYPE })

  test.for<[string, object, Buffer, string?]>([
    ['hex', { _isBinary: true, text: bytes.toString('hex') }, bytes],
    ['hex by its encoding', { encoding: 'hex', text: bytes.toString('hex') }, bytes],
    ['chunks of hex', { _isBinary: true, text: chunks(bytes, 'hex') }, bytes],
    ['chunks of gzip', { _isBinary: true, text: chunks(gzipSync(json), 'hex') }, json, 'gzip'],
    [
      'chunks of Brotli',
      { encoding: 'base64', text: chunks(brotliCompressSync(json), 'base64') },
      json,
      'br',
    ],
    ['gzip that a proxy left', base64(gzipSync(json)), json, 'gzip'],
    ['Brotli that a proxy left', base64(brotliCompressSync(json)), json, 'br'],
    ['Brotli that was undone', base64(json), json, 'br'],
    ['unmarked base64', { mimeType: 'application/pdf', size: 4, text: bytes.toString('base64') }, bytes],
    ['bytes as Latin-1', { mimeType: 'application/pdf', size: 4, text: bytes.toString('latin1') }, bytes],
    ['JSON that is a list of hex', { mimeType: JSON_TYPE, text: '["ab"]' }, Buffer.from('["ab"]'), 'gzip'],
    ['JSON that was edited', { mimeType: JSON_TYPE, size: 900, text: '{}' }, Buffer.from('{}')],
  ])('%s', async ([, content, expected, coding]) => {
    const response = await replaying(
      by('Polly.JS', saved(content, coding && { 'Content-Encoding': coding })),
    ).fetch('/a')
    expect(Buffer.from(await response.arrayBuffer())).toEqual(expected)
    expect(response.headers.has('content-encoding')).toBe(false)
  })

  test.for<[object, string]>([
    [saved({ size: 0 }, { 'Content-Length': '80' }), 'the body of HAR entry 2 was not saved'],
    [saved({ mimeType: JSON_TYPE, size: 80, text: '{"items":[' }), 'was cut short'],
    [saved({ mimeType: 'application/pdf', text: '%PDF\uFFFD' }), 'was garbled'],
    [saved({ encoding: 'rot13', text: 'a' }), 'unknown encoding "rot13"'],
    [{ response: { status: 999 } }, 'HAR entry 2 has the status 999'],
  ])('what cannot be used fails its own request (%#)', async ([entry, cause]) => {
    const server = replaying(harOf({}, { url: '/b', ...entry }))
    expect(await loadAll(server, '/a', '/b')).toEqual(['0', 'failed'])
    expect((await failureOf(server)).message).toContain(cause)
  })
})

describe('request bodies', () => {
  const form = (title: string, name = 'a.txt', content = 'hello') => {
    const data = new FormData()
    data.set('title', title)
    data.set('file', new File([content], name))
    return data
  }
  const parts = (file: object) =>
    posted('multipart/form-data; boundary=b', '', {
      params: [
        { name: 'title', value: 'a\nb' },
        { name: 'file', ...file },
      ],
    })
  const URLENCODED = 'application/x-www-form-urlencoded'

  test.for<[string, object, BodyInit, BodyInit]>([
    ['a field in params', parts({ fileName: 'a.txt' }), form('a\nb'), form('c')],
    [
      'a file’s name in params',
      parts({ fileName: '/files/a.txt', value: '(binary)' }),
      form('a\nb'),
      form('a\nb', 'b.txt'),
    ],
    [
      'a file’s text in params',
      parts({ fileName: 'a.txt', contentType: 'text/plain', value: 'hello' }),
      form('a\nb'),
      form('a\nb', 'a.txt', 'bye'),
    ],
    [
      'params that are still encoded',
      posted(URLENCODED, '', { params: fields({ 'to%5B%5D': 'a%40b' }) }),
      'to[]=a@b',
      'to[]=c',
    ],
    ['JSON as base64', posted(JSON_TYPE, btoa('{"a":1}'), { encoding: 'base64' }), '{ "a": 1 }', '{"a":2}'],
    [
      'an empty body with a type',
      { method: 'POST', request: { headers: fields({ 'Content-Type': JSON_TYPE, 'Content-Length': '0' }) } },
      '',
      '{}',
    ],
  ])('%s', async ([, entry, right, wrong]) => {
    const server = replaying(harOf(entry))
    expect([await load(server, '/a', posting(wrong)), await load(server, '/a', posting(right))]).toEqual([
      'failed',
      '0',
    ])
  })
})

describe('toHar', () => {
  async function replayOf(body: object | string, headers = {}) {
    const server = createMockServer({ baseUrl: ORIGIN })
    server.stub(anything()).andRespond(withSuccess(body).header('www-authenticate', 'Bearer realm="shop"'))
    await load(server, '/a', { headers })
    return replaying(JSON.stringify(toHar(server))).fetch('/a')
  }

  test('leaves ordinary data alone', async () => {
    const data = {
      secretary: 'Ada',
      nextPageToken: 'CAESBggBEAEYAQ',
      author: 'Bo',
      token_type: 'Bearer',
      zone: 'Europe/Amsterdam',
      at: 1700000000000,
    }
    const response = await replayOf(data, { cookie: 'tz=Europe/Amsterdam; seen=1700000000000' })
    expect([await response.json(), response.headers.get('www-authenticate')]).toEqual([
      data,
      'Bearer realm="shop"',
    ])
    expect(await (await replayOf('The Basic plan is free.')).text()).toBe('The Basic plan is free.')
  })

  test('writes a body that replays though masking changed its length', async () => {
    const response = await replayOf(new Blob(['Zoë password=abcdefgh'], { type: 'application/octet-stream' }))
    expect(await response.text()).toBe('Zoë password=***')
  })

  test('masks credentials that are nested, quoted or from a cookie', async () => {
    const data = { token: { value: 'a', type: 'jwt' }, state: '{"password":"b"}', echo: 'id 4f9a1c0e77b2d3' }
    expect(await (await replayOf(data, { cookie: 'visit=4f9a1c0e77b2d3' })).json()).toEqual({
      token: { value: '***', type: 'jwt' },
      state: '{"password":"***"}',
      echo: 'id ***',
    })
  })
})
