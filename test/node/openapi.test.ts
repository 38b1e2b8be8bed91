import type { Responder } from 'expectwire'
import { createMockServer, withRealResponse, withStatus, withSuccess } from 'expectwire'
import { loadOpenApi } from 'expectwire/openapi'
import { describe, expect, inject, test } from 'vitest'
import { matches, posting } from '../support/matching.ts'
import {
  bodyBreaches,
  breaches,
  documentWith,
  json,
  ref,
  replyBreaches,
  sending,
} from '../support/openapi.ts'
import { startRealServer } from '../support/real-server.ts'

const pets = {
  Cat: {
    type: 'object',
    required: ['lives'],
    properties: { kind: { type: 'string' }, lives: { type: 'integer' } },
  },
  Dog: {
    type: 'object',
    required: ['tricks'],
    properties: { kind: { type: 'string' }, tricks: { type: 'array' } },
  },
  Node: {
    type: 'object',
    required: ['name', 'children'],
    properties: {
      name: { type: 'string' },
      parent: ref('Node'),
      children: { type: 'array', items: ref('Node') },
    },
  },
  Id: { type: 'integer', readOnly: true },
  User: {
    type: 'object',
    required: ['id', 'password'],
    properties: { id: ref('Id'), password: { type: 'string', writeOnly: true } },
  },
}
const v30 = { openapi: '3.0.3', schemas: pets }
const v31 = { schemas: pets }
const tagged = {
  oneOf: [ref('Cat'), ref('Dog')],
  discriminator: { propertyName: 'kind', mapping: { cat: '#/components/schemas/Cat' } },
}

describe('schemas', () => {
  test.for<[string, object, unknown, string[], object?]>([
    ['nullable takes null', { type: 'string', nullable: true }, null, [], v30],
    ['nullable takes no number', { type: 'string', nullable: true }, 1, ['body $: a string'], v30],
    ['nullable around allOf', { nullable: true, allOf: [ref('Cat')] }, null, [], v30],
    [
      'nullable still checks inside',
      { nullable: true, allOf: [ref('Cat')] },
      { lives: 'x' },
      ['body $.lives: an integer'],
      v30,
    ],
    ['null needs nullable', { type: 'string' }, null, ['body $: a string'], v30],
    ['3.1 has no nullable', { type: 'string', nullable: true }, null, ['body $: a string']],
    ['3.1 has type lists', { type: ['string', 'null'] }, 1, ['body $: a string or null']],
    [
      'an exclusive bound of 3.0',
      { minimum: 1, exclusiveMinimum: true, maximum: 1, exclusiveMaximum: false },
      1,
      ['body $: more than 1'],
      v30,
    ],
    ['readOnly is not required of a request', ref('User'), { password: 'x' }, [], v30],
    [
      'readOnly is not for a request',
      ref('User'),
      { id: 1, password: 'x' },
      ['body $.id: absent: it is readOnly'],
      v31,
    ],
    [
      'readOnly and required in two parts',
      { allOf: [{ properties: { id: ref('Id') } }, { required: ['id', 'b'] }] },
      {},
      ['body $.b: present'],
      v31,
    ],
    ['oneOf takes one', { oneOf: [ref('Cat'), ref('Dog')] }, { lives: 9 }, [], v31],
    [
      'oneOf tells of the closest',
      { oneOf: [{ type: 'string' }, ref('Cat')] },
      { lives: 'x' },
      ['body $.lives: an integer'],
      v31,
    ],
    [
      'oneOf refuses two',
      { oneOf: [ref('Cat'), ref('Dog')] },
      { lives: 9, tricks: [] },
      [expect.stringContaining('(2 matches)')],
      v31,
    ],
    ['a discriminator chooses', tagged, { kind: 'cat', lives: 9, tricks: [] }, [], v31],
    [
      'a discriminator holds to its choice',
      tagged,
      { kind: 'Dog', lives: 9 },
      ['body $.tricks: present'],
      v31,
    ],
    [
      'a circular schema',
      ref('Node'),
      { name: 'a', children: [{ name: 'b', children: [{ name: 1, children: [] }] }] },
      ['body $.children[0].children[0].name: a string'],
      v31,
    ],
    [
      'every breach, by path',
      { properties: { 'a/b': { enum: ['x', 'y'] }, 'é ~': { format: 'uuid' } }, additionalProperties: false },
      { 'a/b': 'z', 'é ~': '1', c: 1 },
      [
        'body $["a/b"]: "x" or "y"',
        'body $["é ~"]: text in the format uuid',
        'body $.c: absent: it is not declared',
      ],
    ],
    [
      'a property named like a keyword',
      { properties: { $ref: { type: 'string' }, required: { type: 'boolean' } }, required: ['constructor'] },
      { $ref: 1, required: true },
      ['body $.constructor: present', 'body $["$ref"]: a string'],
    ],
    ['a pattern with bare braces', { pattern: '^{\\d{2}}$' }, '{12}', []],
    ['a pattern with needless escapes', { pattern: '^[\\w-.]+\\@\\_$' }, 'a-b@_', []],
    [
      'an anchor',
      { $ref: '#tiny' },
      2,
      ['body $: at most 1'],
      { schemas: { A: { $anchor: 'tiny', maximum: 1 } } },
    ],
  ])('%s', async ([, schema, value, expected, rest]) => {
    expect(await bodyBreaches(schema, value, rest)).toEqual(expected)
  })

  test('a response needs what is readOnly, and may not have what is writeOnly', async () => {
    expect(await replyBreaches(ref('User'), { id: 9007199254740993n }, v30)).toEqual([])
    expect(await replyBreaches(ref('User'), { password: 'x' }, v30)).toEqual([
      'response body $.id: present',
      'response body $.password: absent: it is writeOnly',
    ])
  })

  test('a document that contains itself is read', async () => {
    const node: any = { type: 'object', properties: {} }
    node.properties.next = node
    expect(await bodyBreaches(node, { next: { next: 1 } })).toEqual(['body $.next.next: an object'])
  })
})

describe('parameters', () => {
  const integers = { type: 'array', minItems: 2, items: { type: 'integer' } }
  const point = {
    type: 'object',
    required: ['x'],
    properties: { x: { type: 'integer' }, tags: { type: 'array' } },
  }

  test.for<[object, string, string[]]>([
    [{ schema: integers }, 'p=1&p=2', ['p=1,2', 'p[]=1&p[]=2', 'p=1&p=x', 'p=1', '']],
    [{ schema: integers, explode: false }, 'p=1%2C2', ['p=1&p=2', 'p=1|2']],
    [{ schema: integers, style: 'spaceDelimited' }, 'p=1%202', ['p=1,2']],
    [{ schema: integers, style: 'pipeDelimited' }, 'p=1|2', ['p=1,2']],
    [{ schema: point, style: 'deepObject' }, 'p[x]=1&p[tags][]=a', ['p[x]=a', 'x=1', 'p=1']],
    [{ schema: point }, 'x=1', ['x=a', 'x=1&y=2']],
    [{ schema: point, explode: false }, 'p=x,1', ['p=x,a', 'p=x']],
    [json(point), 'p={"x":1}', ['p={"x":"1"}', 'p={']],
    [{ schema: { type: 'boolean' } }, 'p=false', ['p=0', 'p=true&p=false']],
    [{ schema: { type: 'string', maxLength: 3 } }, 'p=007', ['p=1234', 'p=1&extra=2']],
    [{ schema: { type: 'number', minimum: 1 } }, 'p=1.5', ['p=0', 'p=', 'p=0x10']],
  ])('in the query: %j takes %s', async ([parameter, right, wrong]) => {
    const api = await loadOpenApi(
      documentWith(
        { parameters: [{ name: 'p', in: 'query', required: true, ...parameter }] },
        { method: 'get' },
      ),
    )
    expect(await matches(api.operation('op'), `/a?${right}`)).toBe(true)
    for (const query of wrong) expect(await matches(api.operation('op'), `/a?${query}`), query).toBe(false)
  })

  test.for<[object, string, string]>([
    [{}, '1,2', '1,x'],
    [{ style: 'label', explode: true }, '.1.2', '1.2'],
    [{ style: 'matrix' }, ';p.q=1,2', '1,2'],
    [{ style: 'matrix', explode: true }, ';p.q=1;p.q=2', ';p.q=1;r=2'],
  ])('in the path: %j takes %s', async ([parameter, right, wrong]) => {
    const api = await loadOpenApi(
      documentWith(
        { parameters: [{ name: 'p.q', in: 'path', schema: integers, ...parameter }] },
        { method: 'get', path: '/a/{p.q}' },
      ),
    )
    expect([
      await matches(api.operation('op'), `/a/${right}`),
      await matches(api.operation('op'), `/a/${wrong}`),
    ]).toEqual([true, false])
  })

  test('headers, cookies and API keys', async () => {
    const document = documentWith({
      parameters: [
        { name: 'X-Ids', in: 'header', required: true, schema: integers },
        { name: 'n', in: 'cookie', required: true, schema: { type: 'integer' } },
        { name: 'Accept', in: 'header', required: true },
      ],
    })
    Object.assign(document.components, {
      securitySchemes: { key: { type: 'apiKey', in: 'query', name: 'k' } },
    })
    expect(await breaches(document, '/a?k=1', posting(null, { 'x-ids': '1, 2', cookie: 'n=1' }))).toEqual([])
    expect(await breaches(document, '/a?z=1', posting(null, { 'x-ids': '1, x' }))).toEqual([
      'header X-Ids[1]: an integer',
      'cookie n: present',
      'query z: absent: it is not declared',
    ])
    expect(
      await breaches(documentWith({}), '/a?z=1', posting(null), undefined, { allowUnknownQuery: true }),
    ).toEqual([])
  })
})

describe('paths', () => {
  const servers = [
    {
      url: 'https://{region}.shop.test/{version}/',
      variables: { region: { default: 'eu' }, version: { default: 'v1', enum: ['v1', 'v2'] } },
    },
    { url: '/api' },
  ]

  test('go under each server’s base path, on any origin unless the mock server has one', async () => {
    const { operation } = await loadOpenApi(documentWith({}, { servers, method: 'get' }))
    const outcomes = await Promise.all(
      ['/v1/a', 'https://eu.shop.test/v2/a', '/api/a', '/a', '/v3/a'].map((url) =>
        matches(operation('op'), url),
      ),
    )
    expect(outcomes).toEqual([true, true, true, false, false])
    const options = { baseUrl: 'https://eu.shop.test/v1' }
    expect([
      await matches(operation('op'), '/a', {}, options),
      await matches(operation('op'), 'https://other.test/v1/a', {}, options),
    ]).toEqual([true, false])
    expect(
      await breaches(documentWith({}, { servers }), '/proxy/a', posting(null), undefined, {
        basePath: '/proxy',
      }),
    ).toEqual([])
  })

  test('a literal path goes before a templated one', async () => {
    const api = await loadOpenApi({
      openapi: '3.1.0',
      paths: { '/a/{id}': { get: {} }, '/a/latest': { get: {} } },
    })
    const server = createMockServer()
    server.stub(api.operation('GET /a/latest')).andRespond(withSuccess('latest'))
    server.stub(api.operation('GET /a/{id}')).andRespond(({ params }) => withSuccess(params.id))
    expect(
      await Promise.all(['/a/latest', '/a/7'].map(async (url) => (await server.fetch(url)).text())),
    ).toEqual(['latest', '7'])
  })

  test('an undeclared path or method is a breach, unless it is ignored', async () => {
    expect(await breaches(documentWith({}), '/b')).toEqual(['URL path: a path that the contract declares'])
    expect(await breaches(documentWith({}), '/a')).toEqual(['method: POST'])
    expect(
      await breaches(documentWith({}), '/b', {}, undefined, { ignore: ({ url }) => url.pathname === '/b' }),
    ).toEqual([])
  })
})

describe('bodies and responses', () => {
  test('a request body must be there, of its media type, and well formed', async () => {
    const document = documentWith({ requestBody: { required: true, ...json({}) } })
    expect(await breaches(document, '/a', posting(null))).toEqual(['body: application/json'])
    expect(await breaches(document, '/a', posting('{}'))).toEqual(['header content-type: application/json'])
    expect(
      await breaches(document, '/a', posting('{', { 'content-type': 'Application/JSON; charset=utf-8' })),
    ).toEqual(['body: application/json'])
    expect(await breaches(documentWith({}), '/a', posting('x'))).toEqual(['body: absent: none is declared'])
  })

  test('form fields are read by their types', async () => {
    const schema = {
      required: ['n'],
      properties: {
        n: { type: 'integer' },
        tags: { type: 'array' },
        meta: { type: 'object', required: ['a'] },
      },
    }
    const document = documentWith({
      requestBody: {
        content: { 'application/x-www-form-urlencoded': { schema }, 'multipart/form-data': { schema } },
      },
    })
    const form = new FormData()
    form.set('n', 'x')
    form.set('meta', new Blob(['{}'], { type: 'application/json' }))
    expect(await breaches(document, '/a', posting(new URLSearchParams('n=1&tags=a')))).toEqual([])
    expect(await breaches(document, '/a', posting(form))).toEqual([
      'body $.n: an integer',
      'body $.meta.a: present',
    ])
  })

  test('a mocked response must have a declared status, its headers and its body', async () => {
    const document = documentWith({
      responses: {
        201: {
          headers: { 'X-Left': { required: true, schema: { type: 'integer' } } },
          ...json({ type: 'object' }),
        },
        '4xx': {},
      },
    })
    const reply = (response: Responder) => breaches(document, '/a', posting(null), response)
    expect(await reply(withSuccess())).toEqual(['response status: 201 or 4XX'])
    expect(await reply(withStatus(404))).toEqual([])
    expect(await reply(withStatus(201))).toEqual([
      'response header X-Left: present',
      'response body: application/json',
    ])
    expect(await reply(Response.json([], { status: 201, headers: { 'x-left': '1' } }))).toEqual([
      'response body $: an object',
    ])
  })

  test('a real response is not held to the contract', async () => {
    expect(
      await breaches(documentWith({}), `${inject('realOrigin')}/a`, posting(null), withRealResponse()),
    ).toEqual([])
  })
})

describe('examples', () => {
  async function exampleOf(document: object, ...args: [number?, object?]) {
    const api = await loadOpenApi(document)
    const server = createMockServer({ contract: api })
    server.expect(api.operation('op')).andRespond(api.example('op', ...args))
    const example = await (await server.fetch('/a', posting(null))).json()
    await server.verify()
    return example
  }

  test('come from the document first', async () => {
    const document = documentWith({
      responses: {
        200: json({}, { examples: { a: { value: 'first' }, b: { value: null } } }),
        default: json({ example: { error: 1 } }),
      },
    })
    expect([
      await exampleOf(document),
      await exampleOf(document, 200, { name: 'b' }),
      await exampleOf(document, 503),
    ]).toEqual(['first', null, { error: 1 }])
  })

  test.for<[object, unknown]>([
    [ref('User'), { id: 1 }],
    [
      ref('Node'),
      {
        name: 'string',
        parent: { name: 'string', children: [] },
        children: [{ name: 'string', children: [] }],
      },
    ],
    [tagged, { kind: 'cat', lives: 1 }],
    [{ allOf: [ref('Cat'), { properties: { lives: { minimum: 9 } } }] }, { kind: 'string', lives: 9 }],
    [{ type: 'string', pattern: '^[A-Z]{2}-\\d{3,}(x|y)$' }, 'AA-111x'],
    [{ type: 'string', minLength: 8 }, 'stringxx'],
    [{ type: 'string', format: 'date-time' }, '2000-01-01T12:00:00Z'],
    [{ type: 'number', exclusiveMinimum: 0, exclusiveMaximum: 1 }, 0.5],
    [{ type: 'integer', minimum: 11, multipleOf: 5 }, 15],
    [{ type: 'array', minItems: 2, uniqueItems: true, items: { enum: ['a', 'b'] } }, ['a', 'b']],
  ])('else from the schema %j', async ([schema, expected]) => {
    expect(await exampleOf(documentWith({ responses: { 200: json(schema) } }, v31))).toEqual(expected)
  })

  test('what cannot be given is refused where it is declared', async () => {
    const loop = { type: 'object', required: ['next'], properties: { next: ref('Loop') } }
    const api = await loadOpenApi(
      documentWith({ responses: { 200: json(ref('Loop')) } }, { schemas: { Loop: loop } }),
    )
    expect(() => api.example('op')).toThrow('Give that response an example')
    expect(() => api.example('op', 404)).toThrow('a status among 200')
    expect(() => api.example('op', 200, { name: 'x' })).toThrow('it has none')
    expect(() => api.operation('opp')).toThrow('operations (op), but got "opp"')
  })
})

test('coverage counts what was answered, also from a journal saved as JSON', async () => {
  const api = await loadOpenApi(documentWith({ responses: { 200: {}, '4XX': {}, default: {} } }))
  const server = createMockServer()
  server.expect(api.operation('op')).andRespond(withStatus(404), withStatus(409))
  for (let count = 0; count < 3; count++) await server.fetch('/a', posting(null)).catch(() => {})
  const statuses = [
    { status: '200', calls: 0 },
    { status: '4XX', calls: 2 },
    { status: 'default', calls: 0 },
  ]
  for (const requests of [server.requests, JSON.parse(JSON.stringify(server.requests))])
    expect(api.coverage(requests)).toMatchObject({
      covered: 1,
      total: 3,
      operations: [{ operationId: 'op', calls: 2, statuses }],
    })
})

describe('loading', () => {
  const yaml =
    'openapi: 3.0\r\nx-ok: &ok\r\n  200: { description: Zoë }\r\npaths:\r\n  /a:\r\n    get:\r\n      operationId: op\r\n      responses:\r\n        <<: *ok\r\n'

  test.for([
    yaml,
    `\uFEFF${yaml}`,
    yaml.replaceAll('\n', ''),
    Buffer.from(`\uFEFF${yaml}`, 'utf16le'),
    `\uFEFF${JSON.stringify(documentWith({}))}`,
  ])('takes YAML and JSON as they are saved (%#)', async (text) => {
    expect((await loadOpenApi(text)).coverage([]).operations[0]!.statuses).toEqual([
      { status: '200', calls: 0 },
    ])
  })

  test.for<[string | object, string]>([
    ['openapi.yaml', 'not its path'],
    ['', 'empty'],
    ['a: [1\nb: 2', 'line 2'],
    [{ swagger: '2.0' }, 'Swagger 2.0'],
    [{ openapi: '4.0.0' }, 'only Swagger 2.0 and OpenAPI 3.0, 3.1 and 3.2'],
    [
      documentWith({ requestBody: json(ref('Gone')) }),
      'in POST /a, the $ref "#/components/schemas/Gone" leads nowhere',
    ],
    [documentWith({ requestBody: json(ref('A')) }, { schemas: { A: ref('A') } }), 'back to itself'],
    [documentWith({ parameters: [{ name: 'a', in: 'body' }] }), 'a parameter needs'],
  ])('names the cause of a refusal (%#)', async ([document, cause]) => {
    await expect(loadOpenApi(document)).rejects.toThrow(cause)
  })

  test('fetches no remote $ref unless asked', async ({ onTestFinished }) => {
    const real = await startRealServer()
    onTestFinished(() => real.close())
    const document = documentWith({ requestBody: json({ $ref: `${real.origin}/shared.json#/real` }) })
    await expect(loadOpenApi(document)).rejects.toThrow('unless you pass loadRef')
    expect(real.hits).toEqual([])
    await loadOpenApi(document, { loadRef: fetch })
    expect(real.hits).toEqual(['GET /shared.json'])
  })

  test('follows references between files', async () => {
    const files: Record<string, string> = {
      'models/a.yaml': 'properties: { b: { $ref: "../b.yaml#/B" } }',
      'b.yaml': 'B: { $ref: "#/C" }\nC: { type: string }',
    }
    const document = documentWith({ requestBody: json({ $ref: './models/a.yaml' }) })
    expect(
      await breaches(document, '/a', sending({ b: 1 }), undefined, { loadRef: (path) => files[path] }),
    ).toEqual(['body $.b: a string'])
  })
})
