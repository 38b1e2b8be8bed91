import { createMockServer } from 'expectwire'
import { loadOpenApi } from 'expectwire/openapi'
import { describe, expect, test } from 'vitest'
import { matches, posting } from '../support/matching.ts'
import { bodyBreaches, breaches, documentWith, json, ref, sending } from '../support/openapi.ts'

const integer = { type: 'integer' }
const inQuery = (schema: object, query: string, rest = {}) =>
  breaches(
    documentWith({ parameters: [{ name: 'p', in: 'query', schema, ...rest }] }),
    `/a?${query}`,
    posting(null),
  )

describe('operations that share a path and a method', () => {
  const answering = (id: string) => ({ get: { operationId: id, responses: { 200: json({ const: id }) } } })
  const document = {
    openapi: '3.0.0',
    paths: {
      '/pets': answering('all'),
      '/pets?view=short': answering('short'),
      '/#Action=Send': answering('send'),
      '/#X-Amz-Target=Queue.Purge': answering('purge'),
    },
  }

  test('are told apart by what follows the path', async () => {
    const api = await loadOpenApi(document)
    const server = createMockServer({ contract: api })
    api.stubs(server)
    const answer = async (url: string, headers = {}) => (await server.fetch(url, { headers })).json()
    expect(await answer('/pets')).toBe('all')
    expect(await answer('/pets?view=short')).toBe('short')
    expect(await answer('/?Action=Send')).toBe('send')
    expect(await answer('/', { 'x-amz-target': 'Queue.Purge' })).toBe('purge')
    await server.verify()
    expect(api.coverage(server.requests)).toMatchObject({ covered: 4, total: 4 })
    expect(await matches(api.operation('send'), '/?Action=Drop')).toBe(false)
  })
})

describe('parameters', () => {
  test('a value is allowed beside a list', async () => {
    const schema = { oneOf: [{ const: 'all' }, { type: 'array', items: integer }] }
    expect(await inQuery(schema, 'p=all')).toEqual([])
    expect(await inQuery(schema, 'p=1&p=2')).toEqual([])
    expect(await inQuery(schema, 'p=some')).not.toEqual([])
  })

  test('each item of a tuple is read by its own type', async () => {
    const schema = { type: 'array', prefixItems: [integer, { type: 'boolean' }] }
    expect(await inQuery(schema, 'p=1,true', { explode: false })).toEqual([])
    expect(await inQuery(schema, 'p=1,2', { explode: false })).toEqual(['query p[1]: a boolean'])
  })

  test('a header with an impossible name is missing', async () => {
    const document = documentWith({ parameters: [{ name: 'X Id', in: 'header', required: true }] })
    expect(await breaches(document, '/a', posting(null))).toEqual(['header X Id: present'])
  })

  test('an object in place of a token is no credential', async () => {
    const components = { securitySchemes: { token: { type: 'http', scheme: 'bearer' } } }
    const document = documentWith({ security: [{ token: [] }] }, { components })
    const init = posting(null, { authorization: 'Bearer [object Promise]' })
    expect(await breaches(document, '/a', init, undefined, { security: true })).toHaveLength(1)
  })
})

describe.for(['application/x-www-form-urlencoded', 'multipart/form-data'])('fields of %s', (type) => {
  function sent(schema: object, value: string) {
    const form = type.startsWith('multipart') ? new FormData() : new URLSearchParams()
    form.set('n', value)
    return breaches(documentWith({ requestBody: { content: { [type]: { schema } } } }), '/a', posting(form))
  }

  test.for<[string, object]>([
    ['additionalProperties', { type: 'object', additionalProperties: integer }],
    ['an earlier member of allOf', { allOf: [{ properties: { n: integer } }, { properties: { n: {} } }] }],
  ])('are read by the type in %s', async ([, schema]) => {
    expect(await sent(schema, '1')).toEqual([])
    expect(await sent(schema, 'x')).toEqual(['body $.n: an integer'])
  })
})

describe('Swagger 2.0', () => {
  const swagger = (item: object) => ({ swagger: '2.0', paths: { '/a': item } })
  const responses = { 200: {} }

  test('an operation’s body takes the place of its path’s', async () => {
    const document = swagger({
      parameters: [{ name: 'shared', in: 'body', schema: { type: 'string' } }],
      post: { parameters: [{ name: 'own', in: 'body', schema: integer }], responses },
    })
    expect(await breaches(document, '/a', sending(1))).toEqual([])
    expect(await breaches(document, '/a', sending('a'))).toEqual(['body $: an integer'])
  })

  test('a list within a list has its own separator', async () => {
    const items = { type: 'array', collectionFormat: 'pipes', items: integer }
    const document = swagger({
      post: { parameters: [{ name: 'p', in: 'query', type: 'array', items }], responses },
    })
    expect(await breaches(document, '/a?p=1|2,3', posting(null))).toEqual([])
    expect(await breaches(document, '/a?p=1|x,3', posting(null))).toEqual(['query p[0][1]: an integer'])
  })
})

describe('schemas', () => {
  test.for<[string, string, string]>([
    ['url', 'http://localhost:3000/a', 'not a URL'],
    ['int64', '9223372036854775807', '9223372036854775808'],
    ['int64', '-9223372036854775808', '-9223372036854775809'],
    ['uint8', '199', '260'],
  ])('a text in the format %s: %s', async ([format, right, wrong]) => {
    expect(await bodyBreaches({ type: 'string', format }, right)).toEqual([])
    expect(await bodyBreaches({ type: 'string', format }, wrong)).toHaveLength(1)
  })

  test('an anyOf uses the discriminator of its members’ parent', async () => {
    const schemas = {
      Pet: { discriminator: { propertyName: 'kind' } },
      Cat: { allOf: [ref('Pet'), { required: ['lives'] }] },
      Dog: { allOf: [ref('Pet')] },
    }
    expect(await bodyBreaches({ anyOf: [ref('Cat'), ref('Dog')] }, { kind: 'Cat' }, { schemas })).toEqual([
      'body $.lives: present',
    ])
  })

  test('a large value that is wrong throughout is told by its first fault', async () => {
    const value = Array.from({ length: 200_000 }, () => 'x')
    expect(await bodyBreaches({ type: 'array', items: integer }, value)).toEqual(['body $[0]: an integer'])
  })
})
