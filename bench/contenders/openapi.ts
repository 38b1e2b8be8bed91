import { createMockServer } from 'expectwire'
import { loadOpenApi } from 'expectwire/openapi'
import { parse, stringify } from 'yaml'

type Format = 'JSON' | 'YAML'

const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` })
const json = (description: string, schema: object) => ({
  description,
  content: { 'application/json': { schema } },
})
const text = (description: string) => ({ type: 'string', description, maxLength: 200 })

/** 200 resources with five operations and a schema each. */
function documentText(format: Format) {
  const paths: Record<string, object> = {}
  const schemas: Record<string, object> = {
    Problem: { type: 'object', properties: { title: text('What went wrong.') } },
  }
  for (let index = 0; index < 200; index++) {
    const name = `Thing${index}`
    const fields = Array.from({ length: 10 }, (_, field) => [
      `field${field}`,
      text(`Field ${field} of a ${name}.`),
    ])
    schemas[name] = {
      type: 'object',
      required: ['id'],
      properties: { id: { type: 'integer', format: 'int64' }, ...Object.fromEntries(fields) },
    }
    const operation = (verb: string, parameters: object[], schema: object, rest = {}) => ({
      operationId: verb + name,
      summary: `${verb} a ${name}`,
      tags: [name],
      parameters,
      responses: {
        200: json('The result.', schema),
        400: json('The request is wrong.', ref('Problem')),
        404: json(`There is no such ${name}.`, ref('Problem')),
      },
      ...rest,
    })
    const id = [{ name: 'id', in: 'path', required: true, schema: { type: 'integer' } }]
    const paging = ['page', 'size'].map((key) => ({ name: key, in: 'query', schema: { type: 'integer' } }))
    const body = { requestBody: json(`The ${name}.`, ref(name)) }
    paths[`/things${index}`] = {
      get: operation('list', paging, { type: 'array', items: ref(name) }),
      post: operation('create', [], ref(name), body),
    }
    paths[`/things${index}/{id}`] = {
      get: operation('read', id, ref(name)),
      put: operation('replace', id, ref(name), body),
      delete: operation('remove', id, ref(name)),
    }
  }
  const document = {
    openapi: '3.1.0',
    info: { title: 'Things', version: '1' },
    paths,
    components: { schemas },
  }
  return format === 'JSON'
    ? JSON.stringify(document, null, 2)
    : stringify(document, { aliasDuplicateObjects: false })
}

export function parsing(format: Format) {
  const source = documentText(format)
  return () => void (format === 'JSON' ? JSON.parse(source) : parse(source))
}

/** With `stubs`, which declares all 1,000, or with an expectation of one operation. */
export function firstAnswer(format: Format, by: 'stubs' | 'expectation') {
  const source = documentText(format)
  return async () => {
    const api = await loadOpenApi(source)
    const server = createMockServer({ contract: api })
    if (by === 'stubs') api.stubs(server)
    else server.expect(api.operation('readThing150')).andRespond(api.example('readThing150'))
    await (await server.fetch('https://shop.test/things150/7')).json()
    await server.verify()
  }
}
