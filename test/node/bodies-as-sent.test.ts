import { execFile, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { mkdtemp, rm, writeFile } from 'node:fs/promises'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { tmpdir } from 'node:os'
import { buffer } from 'node:stream/consumers'
import { promisify } from 'node:util'
import * as zlib from 'node:zlib'
import { allOf, body, jsonPath, post, xpath } from 'expectwire'
import NodeFormData from 'form-data'
import { describe, expect, onTestFinished, test } from 'vitest'
import { matches, mismatch, posting } from '../support/matching.ts'

const utf16le = (text: string) => Buffer.from(text, 'utf16le')
const spellings: Array<[name: string, encode: (text: string) => string | Buffer, charset?: string]> = [
  ['as a string with a byte-order mark', (text) => `\uFEFF${text}`],
  ['in UTF-8 with a byte-order mark', (text) => Buffer.from(`\uFEFF${text}`)],
  ['in UTF-16LE with a byte-order mark', (text) => utf16le(`\uFEFF${text}`)],
  ['in UTF-16BE with a byte-order mark', (text) => utf16le(`\uFEFF${text}`).swap16(), 'utf-16'],
  ['in unmarked UTF-16LE', utf16le],
  ['in unmarked UTF-16BE', (text) => utf16le(text).swap16(), 'UTF-16'],
  ['in declared Latin-1', (text) => Buffer.from(text, 'latin1'), '"ISO-8859-1"'],
  ['with CRLF and leading blank lines', (text) => `\r\n\r\n${text.replaceAll('\n', '\r\n')}`],
]

describe.for(spellings)('%s', ([, encode, charset]) => {
  const typed = (type: string) => ({ 'content-type': charset ? `${type}; charset=${charset}` : type })

  test('JSON', async () => {
    const sent = posting(encode('{\n"name": "Zoë"\n}'), typed('Application/Vnd.Api+JSON'))
    expect(
      await matches(allOf(body().json({ name: 'Zoë' }), jsonPath('$.name').value('Zoë')), '/a', sent),
    ).toBe(true)
    expect(await matches(body().json({ name: 'Zoe' }), '/a', sent)).toBe(false)
  })

  test('XML', async () => {
    const sent = posting(
      encode('<?xml version="1.0"?>\n<!DOCTYPE a>\n<a>\n<!-- c --><b>Z<![CDATA[oë]]></b></a>'),
      typed('application/ATOM+xml'),
    )
    expect(
      await matches(allOf(body().xml('<a><b>Zoë</b></a>'), xpath('/a/b/text()').string('Zoë')), '/a', sent),
    ).toBe(true)
    expect(await matches(body().xml('<a><b>Zoe</b></a>'), '/a', sent)).toBe(false)
  })
})

test('XML may declare its own legacy encoding', async () => {
  const sent = Buffer.from('<?xml version="1.0" encoding="windows-1252"?><a>\x80</a>', 'latin1')
  expect(await matches(xpath('/a').string('€'), '/a', posting(sent))).toBe(true)
})

test.for([
  [Buffer.from('"Zoë"', 'latin1'), '', 'not valid utf-8; another encoding needs a charset'],
  [Buffer.from('"a"'), '; charset=klingon', 'unsupported charset "klingon"'],
  [Buffer.from([0xff, 0xfe, 0, 0, 0x31, 0, 0, 0]), '', 'unsupported charset "utf-32"'],
] as const)('text that cannot be decoded names the cause: %#', async ([bytes, parameter, cause]) => {
  const sent = posting(bytes, { 'content-type': `application/json${parameter}` })
  expect((await mismatch(allOf(post('/a'), body().json('Zoë')), '/a', sent)).message).toContain(cause)
})

describe.for([
  ['gzip', zlib.gzipSync],
  ['X-GZIP', zlib.gzipSync],
  ['deflate', zlib.deflateSync],
  ['deflate', zlib.deflateRawSync],
  ['br', zlib.brotliCompressSync],
  ...(zlib.zstdCompressSync ? [['zstd', zlib.zstdCompressSync] as const] : []),
  ['deflate, gzip', (text: string) => zlib.gzipSync(zlib.deflateSync(text))],
] as const)('content-encoding %s', ([coding, compress]) => {
  const value = { numbers: Array.from({ length: 300 }, (_, index) => index) }
  const bytes = compress(JSON.stringify(value))

  test('is undone', async () => {
    expect(await matches(body().json(value), '/a', posting(bytes, { 'content-encoding': coding }))).toBe(true)
  })

  test('cut short is a described mismatch', async () => {
    const { report } = await mismatch(
      allOf(post('/a'), body().json(value)),
      '/a',
      posting(bytes.subarray(0, -20), { 'content-encoding': coding }),
    )
    expect(report.failures[0]).toMatchObject({
      kind: 'unexpected',
      differences: [{ received: expect.stringMatching(/cut short|empty body/) }],
    })
  })
})

describe('multipart', () => {
  const expected = body().multipartForm({
    tag: ['a', 'b'],
    meta: { mediaType: 'application/json', content: '{"n":1}' },
    file: { filename: 'naïve "1".bin', content: new Uint8Array([255, 13, 10, 45, 45]) },
    empty: { filename: 'empty.txt', content: '' },
  })
  const bytes = Buffer.from([255, 13, 10, 45, 45])

  test("from Node's FormData", async () => {
    const form = new FormData()
    for (const tag of ['a', 'b']) form.append('tag', tag)
    form.set('meta', new Blob(['{"n":1}'], { type: 'application/json' }))
    form.set('file', new File([bytes], 'naïve "1".bin'))
    form.set('empty', new File([], 'empty.txt'))
    const encoded = new Response(form)
    expect(await matches(expected, '/a', posting(await encoded.bytes(), encoded.headers))).toBe(true)
    expect(await matches(expected, '/a', posting(form))).toBe(true)
    expect(await matches(body().multipartForm(form), '/a', posting(form))).toBe(true)
    expect(await matches(body().multipartForm({ tag: ['a', 'b'] }), '/a', posting(form))).toBe(false)
    expect(await matches(body().multipartFormContains({ tag: ['a', 'b'] }), '/a', posting(form))).toBe(true)
    expect(
      await matches(body().multipartFormContains({ empty: new File([], 'other.txt') }), '/a', posting(form)),
    ).toBe(false)
  })

  test('from the form-data package, with a quoted boundary', async () => {
    const form = new NodeFormData()
    form.setBoundary('a (b)+c')
    for (const tag of ['a', 'b']) form.append('tag', tag)
    form.append('meta', '{"n":1}', { contentType: 'application/json' })
    form.append('file', bytes, 'naïve "1".bin')
    form.append('empty', Buffer.alloc(0), 'empty.txt')
    const headers = { 'content-type': 'Multipart/Form-Data; boundary="a (b)+c"' }
    expect(await matches(expected, '/a', posting(form.getBuffer(), headers))).toBe(true)
  })

  test.skipIf(spawnSync('curl', ['--version']).error)('from curl', async () => {
    const cwd = await mkdtemp(`${tmpdir()}/expectwire-`)
    await Promise.all([writeFile(`${cwd}/data`, bytes), writeFile(`${cwd}/empty.txt`, '')])
    const relay = createServer(async (request, response) => {
      const sent = posting(await buffer(request), { 'content-type': request.headers['content-type']! })
      response.end(String(await matches(expected, '/a', sent)))
    })
    onTestFinished(() => void relay.close())
    onTestFinished(() => rm(cwd, { recursive: true }))
    await once(relay.listen(0, '127.0.0.1'), 'listening')
    const fields = [
      'tag=a',
      'tag=b',
      'meta={"n":1};type=application/json',
      'file=@data;filename="naïve \\"1\\".bin"',
      'empty=@empty.txt',
    ]
    const url = `http://127.0.0.1:${(relay.address() as AddressInfo).port}`
    const { stdout } = await promisify(execFile)(
      'curl',
      ['--noproxy', '*', ...fields.flatMap((field) => ['-F', field]), url],
      { cwd },
    )
    expect(stdout).toBe('true')
  })

  test('with a preamble and an RFC 5987 file name', async () => {
    const sent =
      "intro\r\n--b \r\ncontent-disposition: form-data; name=f; filename*=UTF-8''%E2%82%AC.txt\r\n\r\n--bx\r\n--b--"
    const matcher = body().multipartForm({ f: { filename: '€.txt', content: '--bx' } })
    expect(
      await matches(matcher, '/a', posting(sent, { 'content-type': 'multipart/form-data; boundary=b' })),
    ).toBe(true)
  })

  test.for([
    ['multipart/form-data', 'no boundary'],
    ['multipart/form-data; boundary=b', 'ends before its closing boundary'],
    ['application/json', 'not multipart but application/json'],
  ])('that is broken names the cause: %s', async ([type, cause]) => {
    const sent = posting('--b\r\ncontent-disposition: form-data; name=a\r\n\r\n1', { 'content-type': type! })
    expect(
      (await mismatch(allOf(post('/a'), body().multipartForm({ a: '1' })), '/a', sent)).message,
    ).toContain(cause)
  })
})
