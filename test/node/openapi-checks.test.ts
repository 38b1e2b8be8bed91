import { createMockServer, withSuccess } from 'expectwire'
import { loadOpenApi } from 'expectwire/openapi'
import { describe, expect, test } from 'vitest'
import { matches, posting } from '../support/matching.ts'
import { bodyBreaches, breaches, documentWith, json, ref, sending, stubbed } from '../support/openapi.ts'
import { failureOf } from '../support/outcomes.ts'

const rawJson = (text: string) => posting(text, { 'content-type': 'application/json' })

describe('formats', () => {
  test.for<[string, string[], string[]]>([
    ['int32', ['2147483647', '-2147483648', '"12"'], ['2147483648', '-2147483649', '1.5']],
    [
      'int64',
      ['9223372036854775807', '-9223372036854775808'],
      ['9223372036854775808', '-9223372036854775809', '"x"'],
    ],
    ['uint8', ['255'], ['256', '-1']],
    ['byte', ['"YQ=="', '""', JSON.stringify('YWJj'.repeat(2e6))], ['"YQ"', '"not base64!"']],
  ])('%s', async ([format, right, wrong]) => {
    const document = documentWith({ requestBody: json({ format }) })
    for (const text of right) expect(await breaches(document, '/a', rawJson(text))).toEqual([])
    for (const text of wrong) expect(await breaches(document, '/a', rawJson(text)), text).toHaveLength(1)
  })

  test('in a parameter', async () => {
    const document = documentWith({
      parameters: [{ name: 'n', in: 'query', schema: { type: 'integer', format: 'int64' } }],
    })
    expect(await breaches(document, '/a?n=9223372036854775807', posting(null))).toEqual([])
    expect(await breaches(document, '/a?n=9223372036854775808', posting(null))).toEqual([
      'query n: an int64, from -9223372036854775808 to 9223372036854775807',
    ])
  })
})

test.for<[boolean | undefined, string, string[]]>([
  [true, 'integer', []],
  [undefined, 'integer', ['query p: an integer']],
  [undefined, 'string', []],
  [false, 'string', ['query p: a value: allowEmptyValue is false']],
])('allowEmptyValue %s, for an empty %s', async ([allowEmptyValue, type, expected]) => {
  const document = documentWith({
    parameters: [{ name: 'p', in: 'query', required: true, allowEmptyValue, schema: { type } }],
  })
  for (const url of ['/a?p=', '/a?p']) expect(await breaches(document, url, posting(null))).toEqual(expected)
})

test('the closest media type or range applies', async () => {
  const types = ['application/*', 'application/*+json', 'application/json; v=1', 'application/json; v=2']
  const content = Object.fromEntries(types.map((type, index) => [type, { schema: { const: index } }]))
  const sentAs = (type: string) =>
    breaches(documentWith({ requestBody: { content } }), '/a', posting('9', { 'content-type': type }))
  expect(await sentAs('application/merge-patch+json')).toEqual(['body $: 1'])
  expect(await sentAs('application/json;v=2')).toEqual(['body $: 3'])
  expect(await sentAs('application/atom+xml')).toEqual([])
  expect(await sentAs('model/gltf+json')).toEqual([expect.stringContaining('header content-type')])
})

describe('multipart', () => {
  const binary = { type: 'string', format: 'binary' }
  const png = new File([new Uint8Array([255, 254, 0])], 'a.png', { type: 'image/png' })
  const asJson = (text: string) => new Blob([text], { type: 'application/json' })
  const numbers = { type: 'array', items: { type: 'integer' } }

  test.for<[string, object, object, Array<string | Blob>, string[]]>([
    ['a file', binary, {}, [png], []],
    ['text for a file', binary, {}, ['[object File]'], ['body $.f: a file']],
    ['text among files', { type: 'array', items: binary }, {}, [png, 'x'], ['body $.f: a file']],
    ['two files for one', binary, {}, [png, png], ['body $.f: a string']],
    ['a file of 3.1', { contentMediaType: 'application/octet-stream' }, {}, [png], []],
    ['text for a file of 3.1', { contentMediaType: 'image/png' }, {}, ['x'], ['body $.f: a file']],
    ['a file or a URL', { anyOf: [binary, { type: 'string' }] }, {}, ['x'], []],
    ['a file for text', { type: 'string' }, {}, [png], ['body $.f: text']],
    ['a size in bytes', { ...binary, maxLength: 2 }, {}, [png], ['body $.f: a length of at most 2']],
    ['a type in a range', binary, { contentType: 'application/pdf, image/*' }, [png], []],
    [
      'another type',
      binary,
      { contentType: 'image/jpeg' },
      [png],
      ['body $.f: a part of the type image/jpeg'],
    ],
    [
      'a list as JSON',
      numbers,
      { contentType: 'application/json' },
      [asJson('[1,"2"]')],
      ['body $.f[1]: an integer'],
    ],
    [
      'a header',
      binary,
      { headers: { 'X-Sum': { required: true } } },
      [png],
      ['body $.f header X-Sum: present'],
    ],
  ])('%s', async ([, property, encoding, values, expected]) => {
    const content = {
      'multipart/form-data': { schema: { properties: { f: property } }, encoding: { f: encoding } },
    }
    const form = new FormData()
    for (const value of values) form.append('f', value)
    expect(await breaches(documentWith({ requestBody: { content } }), '/a', posting(form))).toEqual(expected)
  })
})

describe('discriminators', () => {
  const child = (parent: string, name: string) => ({
    allOf: [ref(parent), { required: [name], properties: { [name]: { type: 'integer' } } }],
  })
  const discriminator = { propertyName: 'kind', mapping: { cat: 'Cat' } }
  const family = (pet = {}) => ({
    Pet: {
      type: 'object',
      required: ['kind'],
      properties: { kind: { type: 'string' }, name: { type: 'string' }, friend: ref('Pet') },
      discriminator,
      ...pet,
    },
    Cat: child('Pet', 'lives'),
    Dog: child('Pet', 'tricks'),
  })
  const oneOf = [ref('Cat'), ref('Dog')]

  describe.for<[string, object, object]>([
    ['on a parent', ref('Pet'), family()],
    ['on a parent in an allOf', { allOf: [ref('Pet')] }, family()],
    ['on a parent that lists its children', ref('Pet'), family({ oneOf })],
    ['on a oneOf of children', { oneOf, discriminator }, family()],
    ['on the parent of a oneOf’s members', { oneOf }, family()],
    [
      'in a schema that extends the choice',
      ref('Owned'),
      { ...family(), Any: { oneOf, discriminator }, Owned: { allOf: [ref('Any')] } },
    ],
  ])('%s', ([, schema, schemas]) => {
    test.for<[unknown, unknown[]]>([
      [{ kind: 'cat', lives: 9, tricks: 1 }, []],
      [{ kind: 'cat', tricks: 1 }, ['body $.lives: present']],
      [{ kind: 'Dog', tricks: 1, name: 2 }, ['body $.name: a string']],
      [{ kind: 'Dog', tricks: 1, friend: { kind: 'cat', lives: 'x' } }, ['body $.friend.lives: an integer']],
      [{ kind: 'Fish' }, [expect.stringContaining('body $.kind: "cat" or "Dog"')]],
      [{ lives: 9 }, ['body $.kind: present']],
      ['cat', ['body $: an object']],
    ])('%j', async ([value, expected]) => {
      expect(await bodyBreaches(schema, value, { schemas })).toEqual(expected)
    })

    test('has an example', async () => {
      const { text } = await stubbed(documentWith({ responses: { 200: json(schema) } }, { schemas }))
      expect(JSON.parse(text)).toMatchObject({ kind: 'cat', lives: 1 })
    })
  })

  test('reach grandchildren, name a child in its example, and fall back on defaultMapping', async () => {
    const schemas = {
      ...family({ discriminator: { ...discriminator, defaultMapping: 'Dog' } }),
      Lion: child('Cat', 'mane'),
    }
    expect(await bodyBreaches(ref('Pet'), { kind: 'Lion', mane: 1 }, { schemas })).toEqual([
      'body $.lives: present',
    ])
    expect(await bodyBreaches(ref('Pet'), { kind: 'Fish' }, { schemas })).toEqual(['body $.tricks: present'])
    const { text } = await stubbed(documentWith({ responses: { 200: json(ref('Lion')) } }, { schemas }))
    expect(JSON.parse(text).kind).toBe('Lion')
  })

  test('cost no more for being nested', async () => {
    let pet: object = { kind: 'cat' }
    for (let depth = 0; depth < 40; depth++) pet = { kind: 'Dog', tricks: 1, friend: pet }
    expect(await bodyBreaches(ref('Pet'), pet, { schemas: family({ oneOf }) })).toHaveLength(1)
  })
})

describe('security', () => {
  const securitySchemes = {
    token: { type: 'http', scheme: 'bearer' },
    basic: { type: 'http', scheme: 'basic' },
    oauth: { type: 'oauth2' },
    key: { type: 'apiKey', in: 'query', name: 'k' },
    app: { type: 'apiKey', in: 'header', name: 'X-App' },
    session: { type: 'apiKey', in: 'cookie', name: 'sid' },
  }
  const secured = (security?: object[]) =>
    documentWith({ security }, { security: [{ token: [] }], components: { securitySchemes } })
  const NO_TOKEN = ['header authorization: credentials of the scheme Bearer']

  test.for<[object[] | undefined, string, Record<string, string>, string[]]>([
    [undefined, '', { authorization: 'bearer abc' }, []],
    [undefined, '', {}, NO_TOKEN],
    [undefined, '', { authorization: 'Basic abc' }, NO_TOKEN],
    [undefined, '', { authorization: 'Bearer ' }, NO_TOKEN],
    [undefined, '', { authorization: 'Bearer undefined' }, NO_TOKEN],
    [[], '', {}, []],
    [[{ token: [] }, {}], '', {}, []],
    [[{ oauth: ['read'] }], '', {}, NO_TOKEN],
    [[{ basic: [] }, { session: [] }], '', { cookie: 'sid=1' }, []],
    [[{ key: [], app: [] }], '?k=1', { 'x-app': '1' }, []],
    [[{ key: [], app: [] }], '?k=', { 'x-app': '1' }, ['query k: an API key']],
  ])('%j with %s %j', async ([security, query, headers, expected]) => {
    const init = posting(null, headers)
    expect(await breaches(secured(security), `/a${query}`, init, undefined, { security: true })).toEqual(
      expected,
    )
    const api = await loadOpenApi(secured(security), { security: true })
    expect(await matches(api.operation('op'), `/a${query}`, init)).toBe(expected.length === 0)
    expect(await breaches(secured(security), `/a${query}`, init)).toEqual([])
  })
})

describe('patterns in other dialects', () => {
  test.for<[string, string, string]>([
    ['\\A\\d+\\z', '12', 'A12z'],
    ['^\\p{Alnum}\\P{Digit}[\\p{Punct}x]$', 'ab!', 'a1!'],
    ['(?i)^[a-c]x$', 'BX', 'DX'],
    ['^[[:alpha:]_-]+$', 'a_-', 'a1'],
    ['^[a-z&&[^b]]+$', 'ac', 'ab'],
    ['^a*+a?b(?>c|cd)e$', 'aabce', 'aabcde'],
    ['^\\Qa.b\\E(?P<n>\\x{e9})$', 'a.bé', 'axbé'],
    ['^[\\p{L}\\_]\\p{IsGreek}\\pN$', 'éλ1', 'él1'],
    ['/^\\d$/', '1', '/1/'],
  ])('%s', async ([pattern, right, wrong]) => {
    expect(await bodyBreaches({ pattern }, right)).toEqual([])
    expect(await bodyBreaches({ pattern }, wrong)).toHaveLength(1)
  })
})

describe('one operation’s trouble', () => {
  test.for<[object, string]>([
    [{ pattern: '(?x) a \\G' }, 'the pattern (?x) a \\G is not a JavaScript regular expression'],
    [ref('Gone'), 'leads nowhere'],
    [{ $ref: 'other.yaml' }, 'unless you pass loadRef'],
    [{ not: ref('Outer') }, 'is made of itself'],
    [{ enum: 'a' }, 'enum must be a list'],
    [{ $dynamicRef: '#a' }, '$dynamicRef is not supported'],
  ])('stays with it: %j', async ([trouble, cause]) => {
    const taking = (name: string) => ({
      post: { requestBody: json(ref(name)), responses: { 200: json(ref('Good')) } },
    })
    const api = await loadOpenApi({
      openapi: '3.1.0',
      paths: {
        '/bad': taking('Outer'),
        '/good': taking('Good'),
        '/also-bad': taking('Outer'),
        '/lost': ref('Gone'),
      },
      components: {
        schemas: { Outer: { anyOf: [ref('Bad'), ref('Good')] }, Bad: trouble, Good: { type: 'integer' } },
      },
    })
    const server = createMockServer({ contract: api })
    api.stubs(server)
    expect(await (await server.fetch('/good', sending(1))).json()).toBe(1)
    await server.verify()
    expect(() => api.operation('POST /also-bad')).toThrow(cause)
    expect(() => api.example('POST /bad')).toThrow(cause)
    expect(() => api.operation('GET /lost')).toThrow('in /lost, the $ref')
    server.stub(() => true).andRespond(withSuccess(1))
    await server.fetch('/bad', sending(1))
    expect((await failureOf(server)).message).toContain(cause)
    expect(api.coverage(server.requests)).toMatchObject({ covered: 2, total: 3 })
  })

  test('such as a file that cannot be loaded', async () => {
    const paths = { '/a': { get: { responses: { 200: { $ref: 'gone.yaml' } } } }, '/b': { get: {} } }
    const api = await loadOpenApi(
      { openapi: '3.0.0', paths },
      { loadRef: () => Promise.reject(new Error('ENOENT')) },
    )
    expect(await matches(api.operation('GET /b'), '/b')).toBe(true)
    expect(() => api.operation('GET /a')).toThrow('gone.yaml cannot be read: ENOENT')
  })
})
