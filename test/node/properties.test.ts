import { gzipSync } from 'node:zlib'
import { anything, body, createMockServer, get, post, withSuccess } from 'expectwire'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { matches, mismatch, posting } from '../support/matching.ts'

const check = (property: fc.IAsyncProperty<any>) => fc.assert(property, { seed: 20261221, numRuns: 400 })
const text = fc.string({ unit: 'grapheme', maxLength: 12 })
const anyText = fc.string({ unit: 'binary', maxLength: 200 })
const segment = fc.oneof(text, fc.string()).filter((value) => !/^\.{0,2}$/.test(value))
const encoded = (value: string) => encodeURIComponent(value).replaceAll('*', '%2A')
const json = fc
  .jsonValue({ stringUnit: 'binary', maxDepth: 4 })
  .map((value) => JSON.stringify(value))
  .filter((source) => !/\d{16}/.test(source))

async function received(init: RequestInit) {
  const server = createMockServer()
  server.expect(anything()).andRespond(withSuccess())
  await server.fetch('/', init)
  return server.requests[0]!
}

test('a URL pattern captures what was put in its placeholders, and refuses any other literal', () =>
  check(
    fc.asyncProperty(
      fc.array(fc.tuple(segment, fc.constantFrom('literal', 'brace', 'colon', 'star')), {
        minLength: 1,
        maxLength: 5,
      }),
      async (pieces) => {
        const spell = ([value, kind]: (typeof pieces)[0], index: number) =>
          ({ literal: encoded(value), brace: `{p${index}}`, colon: `:p${index}`, star: '*' })[kind]
        const pattern = `/${pieces.map(spell).join('/')}`
        const pathWith = (changed: number) =>
          `/${pieces.map(([value], index) => encoded(value) + (index === changed ? 'x' : '')).join('/')}`
        const server = createMockServer()
        server.expect(get(pattern)).andRespond(withSuccess())
        await server.fetch(pathWith(-1))
        expect(server.requests[0]!.params).toEqual(
          Object.fromEntries(
            pieces.flatMap(([value, kind], index) =>
              /brace|colon/.test(kind) ? [[`p${index}`, value]] : [],
            ),
          ),
        )
        for (const [index, [, kind]] of pieces.entries())
          expect(await matches(get(pattern), pathWith(index))).toBe(kind !== 'literal')
        expect(await matches(get(pattern), `${pathWith(-1)}/more`)).toBe(pieces.at(-1)![1] === 'star')
      },
    ),
  ))

test('a query matches in any order and spelling, and not with a field more', () =>
  check(
    fc.asyncProperty(fc.array(fc.tuple(segment, text), { minLength: 1, maxLength: 5 }), async (fields) => {
      const pattern = get(`/a?${fields.map((field) => field.map(encodeURIComponent).join('=')).join('&')}`)
      const query = new URLSearchParams(fields.toReversed())
      expect(await matches(pattern, `/a?${query}`)).toBe(true)
      expect(await matches(pattern, `/a?${query}&${new URLSearchParams([fields[0]!])}`)).toBe(false)
    }),
  ))

test('any text is a pattern, or is refused by name', () =>
  check(
    fc.asyncProperty(
      fc.array(
        fc.oneof(
          fc.constantFrom('/', '{', '}', '{a}', ':', '*', '?', '%', '&', '=', '#', 'http://', '@', '..'),
          text,
        ),
      ),
      async (pieces) => {
        let matcher
        try {
          matcher = get(pieces.join(''))
        } catch (error) {
          return void expect(String(error)).toMatch(/^TypeError: The URL pattern /)
        }
        expect(await matches(matcher, '/a', posting(''))).toBe(false)
      },
    ),
  ))

test('JSON reads the same in any encoding, compressed or in chunks', () =>
  check(
    fc.asyncProperty(
      json,
      fc.constantFrom('utf8', 'utf16le'),
      fc.boolean(),
      fc.integer({ min: 1, max: 9 }),
      async (source, charset, isZipped, size) => {
        const plain = Buffer.from(`\uFEFF\r\n${source}`, charset)
        const bytes = isZipped ? gzipSync(plain) : plain
        const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, index) =>
          bytes.subarray(index * size, (index + 1) * size),
        )
        const request = await received({
          ...posting((ReadableStream as any).from(chunks), isZipped ? { 'content-encoding': 'gzip' } : {}),
          duplex: 'half',
        } as RequestInit)
        expect(JSON.stringify(request.json())).toBe(source)
        expect(Buffer.from(request.bytes())).toEqual(plain)
      },
    ),
  ))

test('forms and multipart read as the platform wrote them', () =>
  check(
    fc.asyncProperty(
      fc.array(fc.tuple(text, text)),
      fc.uint8Array(),
      segment,
      async (fields, content, filename) => {
        fc.pre(!/%(22|0a|0d)|\\|[\r\n]/i.test(fields.flat().join() + filename))
        expect([...(await received(posting(new URLSearchParams(fields)))).form()]).toEqual(fields)
        const form = new FormData()
        for (const [name, value] of fields) form.append(name, value)
        form.append('file', new File([content], filename))
        const native = new Response(form)
        const request = await received(posting(await native.bytes(), native.headers))
        expect([...request.form()]).toEqual(fields)
        expect([request.parts().at(-1)!.filename, request.parts().at(-1)!.bytes()]).toEqual([
          filename,
          content,
        ])
      },
    ),
  ))

test('noise is a described mismatch for every body matcher, never an error', () =>
  check(
    fc.asyncProperty(
      fc.uint8Array({ minLength: 1 }),
      fc.constantFrom(
        'application/json',
        'text/xml; charset=utf-16',
        'multipart/form-data; boundary=b',
        'text/plain; charset=nonsense',
      ),
      async (noise, type) => {
        for (const matcher of [
          body().json({ a: 1 }),
          body().xml('<a/>'),
          body().form({ wanted: 1 }),
          body().multipartForm({ wanted: 1 }),
        ]) {
          const [failure] = (await mismatch(matcher, '/', posting(noise, { 'content-type': type }))).report
            .failures
          expect([failure!.kind, failure!.differences.length > 0]).toEqual(['unexpected', true])
        }
      },
    ),
  ))

test('a report of any text is printable, bounded, the same each time, and plain JSON', () =>
  check(
    fc.asyncProperty(json, json, anyText, anyText, async (wanted, sent, label, query) => {
      const server = createMockServer()
      server
        .expect(post('/a'))
        .named(`${label}.`)
        .andExpect(body().json([JSON.parse(wanted), 1]))
        .andRespond(withSuccess())
      await server.fetch(`/a?${encodeURIComponent(query)}`, posting(`[${sent},2]`)).catch(() => {})
      const [first, second] = await Promise.all([1, 2].map(() => server.verify().catch((error) => error)))
      expect(first.message).toBe(second.message)
      expect(first.message).toContain('body $[1]\n    expected  1\n    received  2')
      for (const line of first.message.split('\n')) {
        expect(line).not.toMatch(/[\p{Cc}\p{Cf}\p{Cs}]/u)
        expect(line.length).toBeLessThan(2500)
      }
      expect(JSON.parse(JSON.stringify(first.report))).toEqual(first.report)
    }),
  ))
