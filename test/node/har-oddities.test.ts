import { gzipSync } from 'node:zlib'
import { anything, createMockServer, withSuccess } from 'expectwire'
import { fromHar, toHar } from 'expectwire/har'
import { describe, expect, test } from 'vitest'
import { fields, harOf, load, loadAll, ORIGIN, posted, replaying } from '../support/har.ts'
import { posting } from '../support/matching.ts'
import { failureOf, outcomes } from '../support/outcomes.ts'

const JSON_TYPE = 'application/json'
const FORM_TYPE = 'application/x-www-form-urlencoded'
const MIB = 2 ** 20

describe('entries', () => {
  test.for<[object, string]>([
    [{ request: { url: null } }, 'request.url'],
    [{ request: { method: null } }, 'request.method'],
    [{ response: { status: 'fine' } }, 'response.status'],
  ])('one that cannot be used is named, and a filter leaves it out: %j', async ([broken, cause]) => {
    const har = harOf({ url: '/api/a' }, broken)
    expect(() => fromHar(har)).toThrow(cause)
    expect(await load(replaying(har, { filter: '/api/' }), '/api/a')).toBe('0')
  })

  test('a status with its text, and types that are no text', async () => {
    const content = { text: 'made', mimeType: 5, encoding: false }
    const response = await replaying(harOf({ response: { status: '201 Created', content } })).fetch('/a')
    expect([response.status, await response.text()]).toEqual([201, 'made'])
  })

  test('a preflight with no request headers is known by its answer', async () => {
    const headers = fields({ 'Access-Control-Allow-Methods': 'GET' })
    const server = replaying(harOf({ method: 'OPTIONS', response: { headers } }, {}))
    expect(await load(server, '/a')).toBe('1')
    await server.verify()
  })

  test.for(['/favicon.ico', '/a.mjs.map?v=1', '/.well-known/appspecific/com.chrome.devtools.json'])(
    'what the browser asks for by itself is a resource, though it got JSON: %s',
    async (url) => {
      const server = replaying(harOf({ url, response: { content: { mimeType: JSON_TYPE, text: '{}' } } }))
      await load(server, url)
      expect(outcomes(server)).toEqual(['stubbed'])
    },
  )
})

describe('response bodies', () => {
  const base64 = (text: string, size: number, mimeType: string) => ({
    content: { encoding: 'base64', text: btoa(text), size, mimeType },
  })

  test.for<[string, object, string]>([
    ['JSON in base64', base64('{"items":[', 80, JSON_TYPE), 'was cut short'],
    ['Firefox’s first MiB', base64('a'.repeat(MIB), 2 * MIB, 'application/pdf'), 'was cut short'],
    ['a comment that says so', { content: { text: 'a', comment: 'Body was truncated' } }, 'was cut short'],
    [
      'a compressed length',
      { content: { size: 0 }, headers: fields({ 'Content-Length': '900', 'Content-Encoding': 'gzip' }) },
      'was not saved',
    ],
    ['a size on the wire', { content: { size: 0, mimeType: JSON_TYPE }, bodySize: 900 }, 'was not saved'],
  ])('a part is never replayed as the whole: %s', async ([, response, cause]) => {
    const server = replaying(harOf({ response }))
    expect(await load(server, '/a')).toBe('failed')
    expect((await failureOf(server)).message).toContain(cause)
  })

  test('an empty body may be compressed, and a size may count the base64', async () => {
    const headers = fields({ 'Content-Length': '20', 'Content-Encoding': 'gzip' })
    const har = harOf(
      { response: { content: { size: 0 }, headers } },
      { url: '/b', response: base64('[1,', 4, JSON_TYPE) },
    )
    expect(await loadAll(replaying(har), '/a', '/b')).toEqual(['', '[1,'])
  })
})

describe('request bodies', () => {
  const rows = [
    { name: 'a', value: '1' },
    { name: 'off', value: '2', disabled: true },
    { name: '', value: '' },
  ]
  const count = (value: string) => {
    const form = new FormData()
    form.set('count', value)
    return form
  }

  test.for<[string, object, BodyInit, BodyInit]>([
    ['a byte-order mark', posted(JSON_TYPE, '\uFEFF{"a":1}'), '\uFEFF{ "a": 1 }', '{"a":2}'],
    ['an editor’s unused rows', posted(FORM_TYPE, '', { params: rows }), 'a=1', 'a=1&off=2'],
    [
      'a number in params',
      posted('multipart/form-data', '', { params: [{ name: 'count', value: 5 }] }),
      count('5'),
      count('6'),
    ],
    [
      'base64 of another charset',
      posted(`${JSON_TYPE}; charset=iso-8859-1`, btoa('{"a":"é"}'), { encoding: 'base64' }),
      new Blob([Buffer.from('{ "a": "é" }', 'latin1')], { type: `${JSON_TYPE}; charset=iso-8859-1` }),
      '{"a":"e"}',
    ],
  ])('%s', async ([, entry, right, wrong]) => {
    const server = replaying(harOf(entry))
    expect(await load(server, '/a', posting(wrong))).toBe('failed')
    expect(await load(server, '/a', posting(right))).toBe('0')
  })
})

test('toHar masks credentials within a text of the JSON, and the request still replays', async () => {
  const query = 'mutation { login(name: "ada", password: "hunter2") }'
  const server = createMockServer({ baseUrl: ORIGIN })
  server
    .stub(anything())
    .andRespond(withSuccess({ db: 'postgres://ada:hunter3@db/shop', tip: 'Key: A minor' }))
  const init = posting(JSON.stringify({ query }), { 'content-type': JSON_TYPE })
  await load(server, '/a', init)
  const file = JSON.stringify(toHar(server))
  expect(file).not.toContain('hunter')
  expect(JSON.parse(await load(replaying(file), '/a', init))).toEqual({
    db: 'postgres://***@db/shop',
    tip: 'Key: A minor',
  })
})

describe('mitmproxy', () => {
  const recorded = (entry: object) => ({ log: { ...harOf(entry).log, creator: { name: 'mitmproxy' } } })
  const latin1 = (content: string | Buffer) => Buffer.from(content).toString('latin1')
  const sent = (type: string, text: string, headers = {}) => ({
    method: 'POST',
    request: {
      headers: fields({ 'Content-Type': type, ...headers }),
      bodySize: text.length,
      postData: { text },
    },
  })

  test.for<[string, string, Buffer]>([
    ['text/event-stream', latin1('data: Zoë ✓\n\n'), Buffer.from('data: Zoë ✓\n\n')],
    ['text/plain', 'Zoë', Buffer.from('Zoë', 'latin1')],
    ['text/csv', 'a,é', Buffer.from('\uFEFFa,é')],
    [JSON_TYPE, '"Ã©"', Buffer.from('"Ã©"')],
  ])('a response of %s has the bytes that were sent', async ([type, text, bytes]) => {
    const response = { headers: fields({ 'Content-Type': type }), content: { text, size: bytes.length } }
    const replayed = await replaying(recorded({ response })).fetch('/a')
    expect(Buffer.from(await replayed.arrayBuffer())).toEqual(bytes)
  })

  const upload = (lastByte: number) =>
    Buffer.concat([
      Buffer.from('--b\r\nContent-Disposition: form-data; name="f"; filename="é.bin"\r\n\r\n'),
      Buffer.from([0xff, lastByte]),
      Buffer.from('\r\n--b--\r\n'),
    ])

  test.for<[string, string, Buffer, Buffer, object?]>([
    ['text/plain', latin1('é'), Buffer.from('é'), Buffer.from('Ã©')],
    ['multipart/form-data; boundary=b', latin1(upload(1)), upload(1), upload(2)],
    [JSON_TYPE, '{"a":1}', gzipSync('{"a":1}'), gzipSync('{"a":2}'), { 'Content-Encoding': 'gzip' }],
  ])('a request of %s is expected as it was sent', async ([type, text, right, wrong, headers]) => {
    const server = replaying(recorded(sent(type, text, headers)))
    expect(await load(server, '/a', posting(wrong, { 'content-type': type, ...headers }))).toBe('failed')
    expect(await load(server, '/a', posting(right, { 'content-type': type, ...headers }))).toBe('0')
  })
})

test('Polly.js’s stand-in for a missing media type is not replayed', async () => {
  const har = { log: { ...harOf({}).log, creator: { name: 'Polly.JS' } } }
  expect((await replaying(har).fetch('/a')).headers.get('content-type')).toBeNull()
})
