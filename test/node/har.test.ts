import { readFileSync } from 'node:fs'
import type { MockServer, Scenario } from 'expectwire'
import {
  anything,
  createMockServer,
  get,
  post,
  withNetworkError,
  withRealResponse,
  withSuccess,
} from 'expectwire'
import type { FromHarOptions } from 'expectwire/har'
import { fromHar, toHar } from 'expectwire/har'
import { describe, expect, test } from 'vitest'
import { fields, harOf, load, loadAll, ORIGIN, posted, replaying } from '../support/har.ts'
import { posting } from '../support/matching.ts'
import { failureOf, ignore, outcomes } from '../support/outcomes.ts'
import { startRealServer } from '../support/real-server.ts'

describe('order', () => {
  test('repeated calls become a sequence, and the rest keep their order', async () => {
    const har = harOf({}, {}, { url: '/b' }, {})
    const server = replaying(har)
    expect(await loadAll(server, '/a', '/a', '/b', '/a')).toEqual(['0', '1', '2', '3'])
    await server.verify()
    expect(
      (await failureOf(replaying(har))).report.expectations.map(({ label, min }) => [label, min]),
    ).toEqual([
      ['HAR entry 1', 2],
      ['HAR entry 3', 1],
      ['HAR entry 4', 1],
    ])
    expect(await loadAll(replaying(har), '/b')).toEqual(['failed'])
  })

  test('calls that overlapped share a place, wherever the file lists them', async () => {
    const har = harOf({ url: '/c', at: 50 }, { url: '/a', at: 0 }, { url: '/b', at: 5 })
    expect(await loadAll(replaying(har), '/b', '/c', '/a', '/c')).toEqual(['2', 'failed', '1', '0'])
  })

  test('stubs need no call and no order', async () => {
    const server = replaying(harOf({}, { url: '/b' }, {}, { url: '/c' }), { stubs: true })
    expect(await loadAll(server, '/b', '/a', '/a', '/a')).toEqual(['1', '0', '2', '2'])
    await server.verify()
  })
})

describe('what is expected', () => {
  test('the URL is literal, query included', async () => {
    const har = harOf({ url: `${ORIGIN}/:id/*?q={x}#top` }, {})
    expect(
      await loadAll(replaying(har), '/1/2?q={x}', '/:id/*?q=1', '/:id/*?q={x}', '/a?more', '/a'),
    ).toEqual(['failed', 'failed', '0', 'failed', '1'])
  })

  const multipart =
    '--b\r\nContent-Disposition: form-data; name="t"\r\n\r\nx\r\n--b\r\nContent-Disposition: form-data; name="f"; filename="a.png"\r\nContent-Type: image/png\r\n\r\n\r\n--b--\r\n'
  const formWith = (text: string) => {
    const form = new FormData()
    form.set('t', text)
    form.set('f', new File(['left out by the browser'], 'a.png'))
    return form
  }

  test.for<[string, object, BodyInit | null, BodyInit]>([
    [
      'JSON',
      posted('application/json', '{"a":1,"n":9007199254740993}'),
      '{ "n": 9007199254740993, "a": 1 }',
      '{"a":1,"n":9007199254740992}',
    ],
    [
      'a form',
      posted('application/x-www-form-urlencoded', 'a=1+2&b=3'),
      new URLSearchParams('b=3&a=1%202'),
      new URLSearchParams('a=1'),
    ],
    [
      'a form saved as params',
      posted('application/x-www-form-urlencoded', '', { params: [{ name: 'a', value: '1' }] }),
      'a=1',
      'a=2',
    ],
    [
      'multipart under another boundary',
      posted('multipart/form-data; boundary=b', multipart),
      formWith('x'),
      formWith('y'),
    ],
    ['XML', posted('text/xml', '<a><b/></a>'), '<a>\n <b></b></a>', '<a/>'],
    ['text that looks masked', posted('text/plain', 'a *** b'), 'a *** b', 'a c b'],
    ['bytes', posted('', '/wA=', { encoding: 'base64' }), new Uint8Array([255, 0]), new Uint8Array([254, 0])],
    ['no body', { method: 'POST' }, null, 'x'],
  ])('%s', async ([, entry, right, wrong]) => {
    const server = replaying(harOf(entry))
    expect([await load(server, '/a', posting(wrong)), await load(server, '/a', posting(right))]).toEqual([
      'failed',
      '0',
    ])
  })

  test('a request body that was not saved is not checked', async () => {
    expect(
      await load(replaying(harOf({ method: 'POST', request: { bodySize: 70 } })), '/a', posting('anything')),
    ).toBe('0')
  })

  test('volatile fields may have any value, and the others may not', async () => {
    const har = harOf({
      ...posted('application/json', '{"id":1,"items":[{"id":2,"at":3}]}'),
      url: '/a?_=1&utm_id=2&page=3',
    })
    const server = replaying(har, { ignore: ['_', 'at', /^utm_/, '$.items[*].id'] })
    const send = (query: string, id: number) =>
      load(server, `/a?${query}`, posting(`{"id":${id},"items":[{"id":"x","at":null}]}`))
    expect([
      await send('_=9&utm_id=9&page=9', 1),
      await send('_=9&utm_id=9&page=3', 9),
      await send('_=9&utm_id=9&page=3', 1),
    ]).toEqual(['failed', 'failed', '0'])
  })

  test.for([
    { filter: '/api/' },
    { filter: /api/g },
    { filter: ({ request }: any) => request.url.includes('api') },
  ])('a filter keeps some entries (%#)', async (options) => {
    const server = replaying(harOf({ url: '/ads' }, { url: '/api/a' }, { url: '/api/b' }), options)
    expect(await loadAll(server, '/api/a', '/api/b')).toEqual(['1', '2'])
    await server.verify()
  })

  test('origins can be left out, also from redirects', async () => {
    const har = harOf(
      {
        url: 'http://old.test/a',
        response: { status: 302, headers: fields({ Location: 'http://old.test/b' }), content: {} },
      },
      { url: 'http://old.test/b' },
    )
    expect((await replaying(har, { ignoreOrigin: true }).fetch('/a')).url).toBe(`${ORIGIN}/b`)
    expect(await load(replaying(har), '/a')).toBe('failed')
  })
})

describe('files as tools save them', () => {
  const text = JSON.stringify(harOf({ response: { content: { size: 4, text: 'Zoë' } } }))

  test.for([`\uFEFF${text}`, Buffer.from(`\uFEFF${text}`), Buffer.from(`\uFEFF${text}`, 'utf16le')])(
    'with a byte-order mark (%#)',
    async (file) => {
      expect(await load(replaying(file), '/a')).toBe('Zoë')
    },
  )

  test('stale and joined headers, and a base64 body', async () => {
    const headers = fields({
      ':status': '200',
      'Content-Encoding': 'br',
      'Content-Length': '3',
      'Access-Control-Allow-Origin': 'https://old.test',
      'Set-Cookie': 'a=1; Expires=Wed, 01 Jan 2003 00:00:00 GMT\nb=; Expires=Thu, 01 Jan 1970 00:00:00 GMT',
      'X-Name': '☕',
    })
    const response = await replaying(
      harOf({
        request: { headers: fields({ ':authority': 'shop.test' }) },
        response: { headers, content: { mimeType: 'image/png', encoding: 'base64', text: '/wCA\n/w==' } },
      }),
    ).fetch('/a')
    expect([...(await response.bytes())]).toEqual([255, 0, 128, 255])
    expect([...response.headers]).toEqual([
      ['content-type', 'image/png'],
      ['set-cookie', 'a=1'],
      ['set-cookie', 'b=; Expires=Thu, 01 Jan 1970 00:00:00 GMT'],
      ['x-name', 'â\x98\x95'],
    ])
  })

  test('text in a legacy charset, and a 304 from the cache', async () => {
    const response = await replaying(
      harOf({
        response: { status: 304, content: { mimeType: 'text/plain; charset=iso-8859-1', text: 'Zoë' } },
      }),
    ).fetch('/a')
    expect([response.status, response.headers.get('content-type'), await response.text()]).toEqual([
      200,
      'text/plain; charset=utf-8',
      'Zoë',
    ])
  })

  test('preflights and other protocols are left out, resources are stubs, and a failure is a network error', async () => {
    const server = replaying(
      harOf(
        { method: 'OPTIONS', request: { headers: fields({ 'Access-Control-Request-Method': 'PUT' }) } },
        { url: 'data:image/png;base64,AA==' },
        { url: 'wss://shop.test/live', response: { status: 101 } },
        { url: '/app.js', _resourceType: 'script' },
        {
          url: '/font',
          request: { headers: fields({ 'Sec-Fetch-Dest': 'font' }) },
          response: { content: { size: 9 } },
        },
        { response: { status: 0, content: {} } },
        { response: { status: -1, content: { size: -1 } } },
      ),
    )
    expect(await loadAll(server, '/a', '/a', '/app.js')).toEqual(['failed', 'failed', '3'])
    expect(outcomes(server)).toEqual(['matched', 'matched', 'stubbed'])
    await server.verify()
  })

  test('a response body that was not saved fails by name, or is empty on request', async () => {
    const har = harOf({ response: { content: { size: 120, mimeType: 'application/json' } } })
    const server = replaying(har)
    expect(await load(server, '/a')).toBe('failed')
    expect((await failureOf(server)).message).toContain('the body of HAR entry 1 was not saved')
    expect(await load(replaying(har, { missingBodies: 'empty' }), '/a')).toBe('')
  })

  test.for<[unknown, string, FromHarOptions?]>([
    ['{"log":', 'invalid JSON'],
    ['PK\x03\x04', 'a zip archive'],
    ['recordings/shop.har', 'a path'],
    [Buffer.from('{"log":"Zoë"}', 'latin1'), 'Save the file as UTF-8'],
    [{ log: {} }, 'log.entries'],
    [{ log: { entries: [null] } }, 'HAR entry 1: it has no absolute request.url'],
    [
      harOf({}, { url: '/b?token=abc', response: { content: { encoding: 'base64', text: '%%' } } }),
      'HAR entry 2 (GET https://shop.test/b?token=***): its response body is marked as base64',
    ],
    [harOf({ startedDateTime: 'yesterday' }), 'startedDateTime'],
    [harOf({ response: { status: 999 } }), 'HAR entry 1 (GET https://shop.test/a): A status needs'],
    [harOf({}), 'Check its filter', { filter: 'nothing' }],
  ])('a file that cannot be used names the entry and the cause (%#)', ([har, message, options]) => {
    expect(() => fromHar(har as object, options)).toThrow(message)
  })
})

describe('toHar', () => {
  const TOKEN = 's3cr3t-0123456789'
  const signedIn: Scenario = (server) => {
    server
      .expect(post('/login'))
      .andRespond(withSuccess({ accessToken: TOKEN, totalTokens: 5 }).cookie('sid', 's3cr3t'))
    server.expect(get('/files/*')).andRespond(withSuccess(new Uint8Array([255, 0])))
    server.expect(post('/upload')).andRespond(withSuccess('saved'))
    server.expect(get('/down')).andRespond(withNetworkError())
  }
  async function app({ fetch }: MockServer, file = [255, 1]) {
    const { accessToken, totalTokens } = await (
      await fetch('/login?api_key=s3cr3t', posting('{"user":"ada","password":"s3cr3t"}'))
    ).json()
    const bytes = await (
      await fetch(`/files/${accessToken}`, {
        headers: { authorization: `Bearer ${accessToken}`, cookie: 'sid=s3cr3t' },
      })
    ).bytes()
    const form = new FormData()
    form.set('password', 's3cr3t')
    form.set('file', new File([new Uint8Array(file)], 'a.bin'))
    return [
      totalTokens,
      [...bytes],
      await (await fetch('/upload', posting(form))).text(),
      await fetch('/down').catch(() => 'down'),
    ]
  }
  const SEEN = [5, [255, 0], 'saved', 'down']
  async function recorded() {
    const server = createMockServer({ baseUrl: ORIGIN })
    signedIn(server)
    await app(server)
    return server
  }

  test('masks credentials wherever they went, and still replays', async () => {
    const har = toHar(await recorded())
    expect(JSON.stringify(har) + atob(har.log.entries[2]!.request.postData!.text!)).not.toContain('s3cr3t')
    const server = replaying(JSON.stringify(har))
    expect(await app(server)).toEqual(SEEN)
    await server.verify()
    await expect(app(replaying(har), [255, 2])).rejects.toThrow('part file')
    expect(await load(replaying(har), '/files/x')).toBe('failed')
  })

  test('keeps credentials on request', async () => {
    expect(toHar(await recorded(), { mask: false }).log.entries[1]!.request.url).toBe(
      `${ORIGIN}/files/${TOKEN}`,
    )
  })

  test('a file in format 1 replays', async () => {
    const server = replaying(readFileSync('test/fixtures/har/format-1.har'))
    expect(await app(server)).toEqual(SEEN)
    await server.verify()
  })

  test('a run against a real server replays with that server stopped', async () => {
    const real = await startRealServer()
    const run = async ({ fetch }: MockServer) =>
      Promise.all(['/gzip', '/redirect?to=/b'].map(async (path) => (await fetch(real.origin + path)).json()))
    const recorder = createMockServer()
    recorder.stub(anything()).andRespond(withRealResponse())
    const live = await run(recorder)
    await real.close()
    const server = replaying(toHar(recorder))
    expect(await run(server)).toEqual(live)
    await server.verify()
  })

  test('refuses to write part of a run', async () => {
    const server = createMockServer({ limits: { journalRequests: 1 } })
    await Promise.all([server.fetch('/a').catch(ignore), server.fetch('/b').catch(ignore)])
    expect(() => toHar(server)).toThrow('limits.journalRequests')
  })
})
