import { readFileSync } from 'node:fs'
import { withStatus, withSuccess } from 'expectwire'
import { loadOpenApi } from 'expectwire/openapi'
import { describe, expect, test } from 'vitest'
import { matches, posting } from '../support/matching.ts'
import { breaches, documentWith, json, sending, stubbed } from '../support/openapi.ts'

describe('Swagger 2.0', () => {
  const swagger = readFileSync('test/fixtures/openapi/swagger.yaml')
  const book = { type: 'Book', title: 'a', pages: 1, note: null }
  const putting = (fields: Record<string, string | Blob>) => {
    const body = new FormData()
    for (const [name, value] of Object.entries(fields)) body.set(name, value)
    return { method: 'PUT', body }
  }
  const image = new File(['x'], 'a.png')

  test.for<[string, string, RequestInit, boolean]>([
    ['list', '/v2/items?ids=1,2&tag=a&tag=b&years=1%092&key=k', { headers: { 'x-shelves': '1|2' } }, true],
    ['list', '/items', {}, false],
    ['list', '/v2/items?ids=1&ids=2', {}, false],
    ['list', '/v2/items?years=1,2', {}, false],
    ['add', '/v2/items', sending(book), true],
    ['add', '/v2/items', sending({ ...book, pages: 0 }), false],
    ['add', '/v2/items', posting(null), false],
    ['setCover', '/v2/items/1/cover', putting({ image, width: '' }), true],
    ['setCover', '/v2/items/1/cover', putting({ image: 'x' }), false],
    ['setCover', '/v2/items/1/cover', putting({ image, width: 'wide' }), false],
    ['setCover', '/v2/items/2147483648/cover', putting({ image }), false],
  ])('%s at %s (%#)', async ([id, url, init, isMatch]) => {
    expect(await matches((await loadOpenApi(swagger)).operation(id), url, init)).toBe(isMatch)
  })

  test('answers from its examples and schemas', async () => {
    expect(await stubbed(swagger, '/v2/items', sending(book))).toMatchObject({
      status: 201,
      text: '{"type":"Book","title":"Zoë","pages":320}',
    })
    expect(JSON.parse((await stubbed(swagger, '/v2/items', {})).text)).toEqual([
      { type: 'Book', title: 'string', note: 'string', pages: 1 },
    ])
    expect((await stubbed(swagger, '/v2/items/1/cover', {})).headers['content-type']).toBe('image/png')
  })

  test('holds responses and credentials to the document', async () => {
    const response = withStatus(201).body({ type: 'Book', title: 'a' }).header('x-left', -1)
    expect(await breaches(swagger, '/v2/items', sending(book), response, { security: true })).toEqual([
      'header authorization: credentials of the scheme Basic',
      'response header X-Left: at least 0',
      'response body $.pages: present',
    ])
  })
})

describe('OpenAPI 3.2', () => {
  const v32 = { openapi: '3.2.0' }
  const counted = { type: 'object', required: ['n'], properties: { n: { type: 'integer' } } }

  test('has QUERY and other methods, shared media types, and a URL of its own', async () => {
    const requestBody = { content: { 'application/json': { $ref: 'api.yaml#/components/mediaTypes/Count' } } }
    const document = {
      ...v32,
      $self: 'https://shop.test/api.yaml',
      paths: { '/a': { query: { requestBody }, additionalOperations: { PURGE: {} } } },
      components: { mediaTypes: { Count: { schema: counted } } },
    }
    expect(await breaches(document, '/a', { ...sending({}), method: 'QUERY' })).toEqual(['body $.n: present'])
    expect(await breaches(document, '/a')).toEqual(['method: QUERY or PURGE'])
  })

  test.for<[string, string, string]>([
    ['application/x-www-form-urlencoded', 'n=1', 'n=x'],
    ['application/json', '%7B%22n%22:1%7D', '{"n":"1"}'],
  ])('takes the whole query as %s', async ([type, right, wrong]) => {
    const parameters = [
      { name: 'q', in: 'querystring', required: true, content: { [type]: { schema: counted } } },
    ]
    const at = (query: string) => breaches(documentWith({ parameters }, v32), `/a?${query}`, posting(null))
    expect([await at(right), await at(wrong), await at('')]).toEqual([
      [],
      ['query $.n: an integer'],
      [`query: ${type}`],
    ])
  })

  test('leaves a cookie in the style cookie undecoded', async () => {
    const parameters = [{ name: 'c', in: 'cookie', style: 'cookie', schema: { const: '%41' } }]
    expect(
      await breaches(documentWith({ parameters }, v32), '/a', posting(null, { cookie: 'c=%41' })),
    ).toEqual([])
  })

  const event = { required: ['data'], properties: { data: { type: 'string' }, event: { const: 'tick' } } }
  test.for<[string, object, string, string, string]>([
    ['application/jsonl', counted, '{"n":1}\n', '{"n":1}\n{}', '$[1].n: present'],
    ['application/json-seq', counted, '\x1e{"n":1}\n', '\x1e{\n}\n', '$[0].n: present'],
    [
      'text/event-stream',
      event,
      'data: string\nevent: tick\n\n',
      ':hi\n\nevent: tock\r\ndata: 1\r\n\r\n',
      '$[0].event: "tick"',
    ],
  ])('describes each item of %s', async ([type, itemSchema, example, wrong, breach]) => {
    const document = documentWith({ responses: { 200: { content: { [type]: { itemSchema } } } } }, v32)
    expect((await stubbed(document)).text).toBe(example)
    expect(await breaches(document, '/a', posting(null), withSuccess(wrong, type))).toEqual([
      `response body ${breach}`,
    ])
  })

  test('keeps the schemas of 3.1', async () => {
    const document = documentWith({ requestBody: json({ type: 'string', nullable: true }) }, v32)
    expect(await breaches(document, '/a', sending(null))).toEqual(['body $: a string'])
  })
})
