import type { Matcher } from 'expectwire'
import { body, createMockServer, get, graphql, jsonPath, not, withSuccess } from 'expectwire'
import type { OpenApiOptions } from 'expectwire/openapi'
import { loadOpenApi } from 'expectwire/openapi'
import { describe, expect, test } from 'vitest'
import { fields, harOf, load, replaying } from '../support/har.ts'
import { mismatch, posting } from '../support/matching.ts'
import { documentWith, json, ref, sending } from '../support/openapi.ts'
import { failureOf } from '../support/outcomes.ts'

/** What is said of the first failure, a line for each fact. */
function factsOf({ report }: Awaited<ReturnType<typeof failureOf>>) {
  const { kind, cause, differences, hints } = report.failures[0]!
  return [
    cause ? `${kind}: ${cause}` : kind,
    ...differences.map(({ expected, received }) => `expected ${expected}, received ${received}`),
    ...hints,
  ].join('\n')
}

async function refusalOf(attempt: () => unknown) {
  try {
    await attempt()
  } catch (error: any) {
    return error.message
  }
  throw new Error('It was not refused.')
}

describe('matchers', () => {
  const operation = { query: 'query A { a }' }
  const upload = (parts: Record<string, unknown>) => {
    const form = new FormData()
    for (const [name, value] of Object.entries(parts)) form.set(name, JSON.stringify(value))
    return posting(form)
  }
  const schema = { '~standard': { validate: () => ({ issues: [{ message: 'too small' }] }) } }
  const longHead = `--b\r\nx: ${'a'.repeat(20_000)}\r\n\r\n\r\n--b--`

  test.for<[string, Matcher, RequestInit, string?]>([
    ['a list for an operation', graphql('A'), sending([1])],
    ['an object for an operation', graphql('A'), sending({ id: 1 })],
    ['a mutation by GET', graphql('A'), {}, '/a?query=mutation A { a }'],
    ['an endless document', graphql('A'), sending({ query: `query A { ${'a '.repeat(1e6)}}` })],
    ['an upload with no operations', graphql('A'), upload({ map: {} })],
    ['an upload with a bad map', graphql('A'), upload({ operations: operation, map: [] })],
    ['an upload with no file', graphql('A'), upload({ operations: operation, map: { 0: ['variables.f'] } })],
    ['an empty selection', jsonPath('$.a[*]').value(Array), sending({ a: [] })],
    ['a schema within JSON', body().json({ a: schema }), sending({ a: 1 })],
    ['a failed parse', () => ({ success: false, issues: [] }), {}],
    ['a failed check', () => ({ pass: false, message: () => 'no' }), {}],
    ['a bug under not()', not(() => JSON.parse('null').id), {}],
    ['a promise in the path', get('/a/7'), {}, '/a/[object Promise]'],
    ['stray markup', body().xml('<a/>'), posting('<a><!b></a>')],
    ['broken aws-chunked', body().string('a'), posting('5\r\na', { 'content-encoding': 'aws-chunked' })],
    [
      'a part with endless headers',
      body().multipartForm({ a: '1' }),
      posting(longHead, { 'content-type': 'multipart/form-data; boundary=b' }),
    ],
  ])('%s', { timeout: 60_000 }, async ([, matcher, init, url = '/a']) => {
    expect(factsOf(await mismatch(matcher, url, init))).toMatchSnapshot()
  })

  test.for([{ order: 'none' }, { namespaces: false }])('the XML option %j', async (options: object) => {
    expect(await refusalOf(() => body().xml('<a/>', options))).toMatchSnapshot()
  })
})

test.for<[string, object]>([
  ['garbled', { content: { text: '\x1f\uFFFD' }, headers: fields({ 'Content-Encoding': 'gzip' }) }],
  ['in an unknown encoding', { content: { text: 'a', encoding: 'rot13' } }],
  ['cut short', { content: { text: '[1,', size: 80, mimeType: 'application/json' } }],
  ['of an impossible status', { status: 999 }],
])('a recorded response that is %s', async ([, response]) => {
  const server = replaying(harOf({ response }, { url: '/b' }))
  await load(server, '/a')
  expect(factsOf(await failureOf(server))).toMatchSnapshot()
})

describe('OpenAPI', () => {
  const secured = (token?: object) =>
    documentWith({ security: [{ token: [] }] }, { components: { securitySchemes: token && { token } } })
  const partlyBroken = {
    openapi: '3.1.0',
    paths: { '/good': { get: {} }, '/a': { post: { requestBody: json(ref('Gone')) } }, '/lost': ref('Gone') },
  }
  const impossible = { type: 'integer', minimum: 2, maximum: 1 }

  test.for<[string, string | object]>([
    ['a later version', { openapi: '4.0.0' }],
    ['Swagger with no paths', { swagger: '2.0' }],
    ['a comment in JSON', '// The shop\n{\n"openapi": "3.1.0"\n}'],
    ['a no-break space', 'openapi:\xa03.1.0\npaths: {}'],
    ['an undeclared security scheme', secured()],
    ['a key with no place', secured({ type: 'apiKey' })],
  ])('loading %s', async ([, document]) => {
    expect(await refusalOf(() => loadOpenApi(document, { security: true }))).toMatchSnapshot()
  })

  test.for<[string, object]>([
    ['an impossible body', documentWith({ responses: { 200: json(impossible) } })],
    [
      'an impossible header',
      documentWith({ responses: { 200: { headers: { 'X-Left': { required: true, schema: impossible } } } } }),
    ],
    ['an operation that may be lost', partlyBroken],
  ])('an example of %s', async ([, document]) => {
    const api = await loadOpenApi(document)
    expect(await refusalOf(() => api.example('op'))).toMatchSnapshot()
  })

  test.for<[string, object, string, OpenApiOptions?]>([
    ['another scheme', secured({ type: 'http', scheme: 'bearer' }), '/a', { security: true }],
    ['a faulty operation', partlyBroken, '/a'],
    ['a faulty path', partlyBroken, '/lost'],
  ])('a request with %s', async ([, document, url, options]) => {
    const server = createMockServer({ contract: await loadOpenApi(document, options) })
    server.stub(() => true).andRespond(withSuccess())
    await server.fetch(url, posting(null, { authorization: 'Basic abc' }))
    expect(factsOf(await failureOf(server))).toMatchSnapshot()
  })
})
