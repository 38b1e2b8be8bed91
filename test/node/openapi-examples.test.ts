import { createMockServer } from 'expectwire'
import { loadOpenApi } from 'expectwire/openapi'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { posting } from '../support/matching.ts'
import { documentWith, json, ref, stubbed } from '../support/openapi.ts'

const order = { type: 'object', required: ['id'], properties: { id: { type: 'integer', example: 'x' } } }
const answering = (response: object, rest?: object) => documentWith({ responses: { 200: response } }, rest)

describe('a document’s own example', () => {
  test.for<[string, object, string]>([
    ['valid', { example: { id: 7 } }, '{"id":7}'],
    ['invalid', { example: { id: 'seven' } }, '{"id":1}'],
    ['valid after an invalid one', { examples: { a: { value: {} }, b: { value: { id: 8 } } } }, '{"id":8}'],
    ['JSON as text', { example: '{"id": 9}' }, '{"id": 9}'],
    ['a dataValue', { examples: { a: { dataValue: { id: 3 } } } }, '{"id":3}'],
    ['a serializedValue', { examples: { a: { serializedValue: '{ "id": 4 }' } } }, '{ "id": 4 }'],
    ['lost', { examples: { a: { $ref: '#/gone' }, b: { externalValue: 'b.json' } } }, '{"id":1}'],
  ])('%s', async ([, examples, expected]) => {
    expect((await stubbed(answering(json(order, examples)))).text).toBe(expected)
  })

  test('that is invalid and asked for by name is an error', async () => {
    const api = await loadOpenApi(answering(json(order, { examples: { old: { value: { id: '7' } } } })))
    expect(() => api.example('op', 200, { name: 'old' })).toThrow(
      `example('op') cannot give the example "old", which breaks its own schema: $.id should be an integer.`,
    )
  })

  test('of a header is held to its schema too', async () => {
    const headers = {
      'X-Left': { example: 'many', schema: { type: 'integer', minimum: 5 } },
      'X-Note': { example: 'a\nb', schema: { type: 'string' } },
      'X-Point': { required: true, explode: true, schema: order },
      'X-Json': { required: true, ...json(order) },
      'Content-Length': { required: true, schema: { type: 'integer' } },
      'Not a name': { example: 1 },
    }
    expect((await stubbed(answering({ headers, ...json(order) }))).headers).toEqual({
      'content-type': 'application/json',
      'content-length': '8',
      'x-left': '5',
      'x-note': 'string',
      'x-point': 'id=1',
      'x-json': '{"id":1}',
    })
  })
})

describe('made from the schema', () => {
  const XML = '<?xml version="1.0" encoding="UTF-8"?>\n'
  const schemas = {
    Order: {
      properties: {
        id: { type: 'integer', xml: { attribute: true } },
        note: { example: 'a<b' },
        lines: { type: 'array', xml: { wrapped: true }, items: { type: 'string', xml: { name: 'line' } } },
      },
    },
  }

  test.for<[string, object, string, string?]>([
    [
      'application/xml',
      ref('Order'),
      `${XML}<Order id="1"><note>a&#60;b</note><lines><line>string</line></lines></Order>`,
    ],
    ['application/x-www-form-urlencoded', order, 'id=1'],
    ['application/x-ndjson', order, '{"id":1}\n'],
    ['text/event-stream', order, 'data: {"id":1}\n\n'],
    ['application/yaml', order, 'id: 1\n'],
    ['text/csv', { type: 'array', items: order }, 'id\r\n1\r\n'],
    ['text/plain', { type: 'array', items: order }, '[{"id":1}]'],
    ['text/plain', { type: 'string', example: '' }, 'string'],
    ['application/*+json', order, '{"id":1}', 'application/example+json'],
    ['*/*', { type: 'string', format: 'binary' }, 'string', 'application/octet-stream'],
    ['image/*', {}, 'string', 'image/png'],
    ['text/plain; charset=utf-16', { const: 'é' }, 'é', 'text/plain; charset=utf-8'],
  ])('as %s', async ([type, schema, expected, sentType = type]) => {
    const { text, headers } = await stubbed(answering({ content: { [type]: { schema } } }, { schemas }))
    expect([text, headers['content-type']]).toEqual([expected, sentType])
  })

  test('as a multipart form', async () => {
    const schema = { required: ['file'], properties: { file: { type: 'string', format: 'binary' }, order } }
    const { text, headers } = await stubbed(answering({ content: { 'multipart/form-data': { schema } } }))
    const form = await new Response(text, { headers }).formData()
    expect([(form.get('file') as File).name, form.get('order')]).toEqual(['file', '{"id":1}'])
  })

  test.for<object>([
    { type: 'string', pattern: '^(?=.*[a-z])(?=.*[A-Z])(?=.*\\d)(?=.*[#?!]).{12,}$' },
    { type: 'string', pattern: '^(?!a)([a-c])\\1-\\p{Script=Han}$' },
    { type: 'string', pattern: '^\\d+-[a-z]+$', minLength: 21, maxLength: 21 },
    { type: 'string', pattern: '\\A\\p{Alnum}++\\z' },
    { type: 'string', format: 'email', maxLength: 8 },
    { type: 'string', format: 'int64' },
    { type: 'integer', format: 'int32', example: 2 ** 40 },
    { type: 'array', minItems: 20, uniqueItems: true, items: { type: 'string' } },
    { type: 'array', minItems: 3, uniqueItems: true, items: order },
    { type: 'array', contains: { const: 5 }, minContains: 2, items: { type: 'integer' } },
    { type: 'object', minProperties: 2, additionalProperties: { type: 'integer' } },
    { minProperties: 1, patternProperties: { '^x-\\d$': {} }, additionalProperties: false },
    { maxProperties: 2, required: ['a'], dependentRequired: { a: ['b'] }, properties: { c: {} } },
    { oneOf: [{ properties: { a: { type: 'string' } } }, { properties: { b: { type: 'string' } } }] },
    { properties: { a: {}, b: {} }, oneOf: [{ required: ['a'] }, { required: ['b'] }] },
    { oneOf: [{ type: 'integer' }, { type: 'number' }] },
    { type: 'object', if: { required: ['a'] }, else: { required: ['b'] }, not: { required: ['a'] } },
  ])('for %j', async (schema) => {
    expect((await stubbed(answering(json(schema)))).status).toBe(200)
  })

  test('stays small in a richly linked document', async () => {
    const names = Array.from({ length: 40 }, (_, index) => `S${index}`)
    const properties = Object.fromEntries(names.map((name) => [name, ref(name)]))
    const linked = Object.fromEntries(names.map((name) => [name, { type: 'object', properties }]))
    expect((await stubbed(answering(json(ref('S0')), { schemas: linked }))).text.length).toBeLessThan(100_000)
  })
})

/** Schemas that some value meets, each with a test of its own, so that the library does not mark its own work. */
type Shape = { schema: object; accepts: (value: any) => boolean }
const PATTERNS = ['^[A-Z]{2}\\d+$', '^(ab|c)+$', '^\\w+@\\w+$', '\\d', '^[^a-z]*$']
const { shape } = fc.letrec<{ shape: Shape }>((tie) => ({
  shape: fc.oneof(
    { maxDepth: 3 },
    fc
      .tuple(fc.integer({ min: -999, max: 999 }), fc.integer({ min: 1, max: 9 }), fc.nat(20))
      .map(([least, step, room]) => ({
        schema: {
          type: 'integer',
          exclusiveMinimum: least,
          allOf: [{ multipleOf: step }, { maximum: least + step + room }],
        },
        accepts: (value: number) => value % step === 0 && value > least && value <= least + step + room,
      })),
    fc.integer({ min: -500, max: 500 }).map((cents) => ({
      schema: { type: 'number', exclusiveMinimum: cents / 100, exclusiveMaximum: (cents + 1) / 100 },
      accepts: (value: number) => value > cents / 100 && value < (cents + 1) / 100,
    })),
    fc
      .tuple(fc.constantFrom(...PATTERNS), fc.integer({ min: 3, max: 30 }), fc.nat(3))
      .map(([pattern, least, room]) => ({
        schema: { type: 'string', pattern, minLength: least, maxLength: least + room },
        accepts: (value: string) =>
          new RegExp(pattern).test(value) && value.length >= least && value.length <= least + room,
      })),
    fc
      .uniqueArray(fc.oneof(fc.string(), fc.integer(), fc.constant(null)), { minLength: 1 })
      .map((values) => ({
        schema: { enum: values },
        accepts: (value: any) => values.includes(value),
      })),
    fc.tuple(tie('shape'), fc.nat(3)).map(([item, least]) => ({
      schema: { type: 'array', items: item.schema, minItems: least },
      accepts: (value: unknown[]) =>
        Array.isArray(value) && value.length >= least && value.every(item.accepts),
    })),
    fc.tuple(fc.array(tie('shape'), { maxLength: 4 }), fc.nat(4)).map(([members, count]) => {
      const required = members.slice(0, count).map((_, index) => `p${index}`)
      const properties = Object.fromEntries(members.map(({ schema }, index) => [`p${index}`, schema]))
      return {
        schema: { type: 'object', allOf: [{ properties, additionalProperties: false }, { required }] },
        accepts: (value: object) =>
          required.every((name) => Object.hasOwn(Object(value), name)) &&
          Object.entries(value ?? { p9: 0 }).every(([name, member]) =>
            members[Number(name.slice(1))]?.accepts(member),
          ),
      }
    }),
    fc.array(tie('shape'), { minLength: 1, maxLength: 3 }).map((choices) => ({
      schema: { anyOf: choices.map(({ schema }) => schema) },
      accepts: (value: unknown) => choices.some(({ accepts }) => accepts(value)),
    })),
  ),
}))

test('every generated example passes its own schema, whatever example the document has', async () => {
  const property = fc.asyncProperty(
    shape,
    fc.option(fc.jsonValue(), { nil: undefined }),
    async ({ schema, accepts }, example) => {
      const api = await loadOpenApi(answering(json(schema, { example })))
      const server = createMockServer({ contract: api })
      server.expect(api.operation('op')).andRespond(api.example('op'))
      expect(accepts(await (await server.fetch('/a', posting(null))).json())).toBe(true)
      await server.verify()
    },
  )
  await fc.assert(property, { seed: 1, numRuns: 500 })
})
