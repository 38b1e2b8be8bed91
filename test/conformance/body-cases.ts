import { body, get, head, jsonPath, post, withEvents, withStatus, withSuccess, xpath } from 'expectwire'
import { failureOf, sleep } from '../support/outcomes.ts'
import type { Case } from './case.ts'

export const bodyCases: Case[] = [
  {
    name: 'each kind of request body arrives whole',
    async run({ server, client, expect }) {
      const matchers = [
        body().json({ name: 'Zoë', tags: [1, null] }),
        jsonPath('$.items[-1].sku').value('B-2'),
        body().xml('<a xmlns="urn:x"><b>1 &lt; 2</b></a>'),
        xpath('/a/b').string('1 < 2'),
        body().form({ t: ['a b', 'ü'] }),
        body().multipartForm({
          title: 'one\ntwo',
          file: { filename: 'é.bin', mediaType: 'image/png', content: new Uint8Array([255, 0, 128]) },
        }),
        body().bytes(new Uint8Array([255, 0, 128])),
        body().string('from a blob'),
        body().json({ zipped: true }),
        body().isEmpty(),
      ]
      for (const matcher of matchers) server.expect(post('/in')).andExpect(matcher).andRespond(withSuccess())
      await client(async (fetch, base) => {
        const xml = '<?xml version="1.0"?>\n<a xmlns="urn:x">\n  <b><![CDATA[1 < 2]]></b>\n</a>'
        const bytes = new Uint8Array([255, 0, 128])
        const form = new FormData()
        form.set('title', 'one\ntwo')
        form.set('file', new File([bytes], 'é.bin', { type: 'image/png' }))
        const zipped = await new Response(
          new Blob(['{"zipped":true}']).stream().pipeThrough(new CompressionStream('gzip')),
        ).arrayBuffer()
        const send = (body?: BodyInit, headers?: HeadersInit) =>
          fetch(`${base}/in`, { method: 'POST', body, headers })
        await send('{"tags":[1,null],"name":"Zoë"}')
        await fetch(
          new Request(`${base}/in`, { method: 'POST', body: '{"items":[{"sku":"A-1"},{"sku":"B-2"}]}' }),
        )
        for (const body of [
          xml,
          xml,
          new URLSearchParams('t=a+b&t=ü'),
          form,
          bytes,
          new Blob(['from a blob']),
        ])
          await send(body)
        await send(zipped, { 'content-encoding': 'gzip' })
        await send()
      })
      await server.verify()
      expect(server.requests[0]!.json().name).toBe('Zoë')
    },
  },
  {
    name: 'a streamed upload arrives whole',
    async run({ server, client, expect }) {
      server.expect(post('/in')).andExpect(body().string('one two')).andRespond(withSuccess('ok'))
      const text = await client(async (fetch, base) => {
        const body = new Blob(['one', ' two']).stream()
        return (await fetch(`${base}/in`, { method: 'POST', body, duplex: 'half' } as RequestInit)).text()
      })
      expect(text).toBe('ok')
    },
  },
  {
    name: 'an upload that stays open holds up no other request, and verification does not pass over it',
    options: { limits: { waitMs: 600 } },
    async run({ server, client, expect }) {
      server.stub(post('/in')).andExpect(body().string('never ends')).andRespond(withSuccess())
      server.expect(get('/b')).andRespond(withSuccess('b'))
      const text = await client(async (fetch, base) => {
        const body = new ReadableStream({ start: (controller) => controller.enqueue(new Uint8Array([1])) })
        fetch(`${base}/in`, { method: 'POST', body, duplex: 'half' } as RequestInit).catch(() => {})
        return (await fetch(`${base}/b`)).text()
      })
      expect(text).toBe('b')
      expect((await failureOf(server)).message).toContain('upload is still in flight')
    },
  },
  {
    name: 'a wrong body is reported by path',
    async run({ server, client, expect }) {
      server
        .expect(post('/in'))
        .andExpect(body().json({ quantity: 2 }))
        .andRespond(withSuccess())
      await client((fetch, base) =>
        fetch(`${base}/in`, { method: 'POST', body: '{"quantity":"2"}' }).then(
          () => {},
          () => {},
        ),
      )
      const [failure] = (await failureOf(server)).report.failures
      expect(failure!.differences).toEqual([
        { subject: 'body', path: '$.quantity', expected: '2', received: '"2"' },
      ])
    },
  },
  {
    name: 'each kind of response body arrives whole',
    async run({ server, client, expect }) {
      const form = new FormData()
      form.set('a', 'ü')
      const zipped = await new Response(
        new Blob(['unzipped']).stream().pipeThrough(new CompressionStream('gzip')),
      ).arrayBuffer()
      const plain = new Response('plain', { status: 418, headers: { 'content-type': 'text/x-tea' } })
      server
        .expect(get('/out'))
        .andRespond(
          withSuccess({ a: 'ü' }),
          withSuccess(new Blob(['blob'], { type: 'text/csv' })),
          withSuccess(zipped, 'text/plain').header('content-encoding', 'gzip'),
          plain,
          plain,
          withStatus(204).mediaType('text/plain'),
          withSuccess(new Uint8Array([255, 0])),
          withSuccess(form),
        )
      server.expect(head('/out')).andRespond(withSuccess('dropped'))
      const seen = await client(async (fetch, base) => {
        const found: unknown[] = []
        for (let index = 0; index < 6; index++) {
          const response = await fetch(`${base}/out`)
          found.push([response.status, response.headers.get('content-type'), await response.text()])
        }
        found.push(
          [...(await (await fetch(`${base}/out`)).bytes())],
          (await (await fetch(`${base}/out`)).formData()).get('a'),
        )
        return [...found, await (await fetch(`${base}/out`, { method: 'HEAD' })).text()]
      })
      expect(seen).toEqual([
        [200, 'application/json', '{"a":"ü"}'],
        [200, 'text/csv', 'blob'],
        [200, 'text/plain', 'unzipped'],
        [418, 'text/x-tea', 'plain'],
        [418, 'text/x-tea', 'plain'],
        [204, 'text/plain', ''],
        [255, 0],
        'ü',
        '',
      ])
    },
  },
  {
    name: 'events stream one by one',
    async run({ server, client, expect }) {
      const firstWasRead = Promise.withResolvers<void>()
      server.expect(get('/events')).andRespond(
        withEvents(async function* () {
          yield { event: 'stock', data: { left: 2 } }
          await firstWasRead.promise
          await sleep(1)
          yield 'two\nlines'
        }),
      )
      server.expect(post('/seen')).andRespond(() => {
        firstWasRead.resolve()
        return withSuccess()
      })
      const chunks = await client(async (fetch, base) => {
        const reader = (await fetch(`${base}/events`)).body!.pipeThrough(new TextDecoderStream()).getReader()
        const first = await reader.read()
        await fetch(`${base}/seen`, { method: 'POST' })
        return [first.value, (await reader.read()).value, (await reader.read()).done]
      })
      expect(chunks).toEqual(['event: stock\ndata: {"left":2}\n\n', 'data: two\ndata: lines\n\n', true])
    },
  },
]
