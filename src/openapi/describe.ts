import { messageOf } from '../platform/errors.ts'
import { isRecord } from '../platform/type-tag.ts'
import type { DocumentNode, Documents } from './documents.ts'
import { MissingDocument } from './documents.ts'
import type { Content, DeclaredResponse, Description, Operation, Parameter } from './operations.ts'
import { Schemas } from './schemas.ts'

const METHODS = /^(get|put|post|delete|options|head|patch|trace)$/
/** OpenAPI describes these elsewhere, and has their declarations as parameters ignored. */
const RESERVED_HEADERS = /^(accept|content-type|authorization)$/i

export function describeApi(
  documents: Documents,
  root: DocumentNode,
  basePath: string | undefined,
): Description {
  const isVersion30 = String(root['openapi']).startsWith('3.0') || root['openapi'] === 3
  const requestSchemas = new Schemas(documents, isVersion30, 'request')
  const responseSchemas = new Schemas(documents, isVersion30, 'response')
  const members = (node: unknown) =>
    Object.entries(isRecord(node) ? node : {}).filter(([key]) => !key.startsWith('x-'))

  function examplesOf(node: DocumentNode): Map<string, unknown> {
    const named = Object.entries(node['examples'] ?? {}).map(
      ([name, example]) => [name, documents.follow(example)['value']] as const,
    )
    return new Map([['', node['example']] as const, ...named].filter(([, value]) => value !== undefined))
  }

  function contentsOf(node: DocumentNode, schemas: Schemas): Content[] {
    return members(node['content']).map(([mediaType, given]) => {
      const content = documents.follow(given)
      return {
        mediaType,
        schema: schemas.translate(content['schema']),
        examples: examplesOf(content),
        encoding: content['encoding'] ?? {},
      }
    })
  }

  function parameterOf(
    node: DocumentNode,
    schemas: Schemas,
    name = node['name'],
    place = node['in'],
  ): Parameter {
    if (typeof name !== 'string' || !/^(path|query|header|cookie)$/.test(place))
      throw new Error('a parameter needs a name, and an "in" of path, query, header or cookie')
    const [content] = contentsOf(node, schemas)
    const style = content?.mediaType.includes('json')
      ? 'json'
      : (node['style'] ?? (place === 'query' || place === 'cookie' ? 'form' : 'simple'))
    return {
      name,
      place,
      isRequired: node['required'] === true,
      style,
      isExploded: node['explode'] ?? style === 'form',
      schema: content?.schema ?? schemas.translate(node['schema']),
      example: [...examplesOf(node).values()][0],
    }
  }

  function operationOf(method: string, path: string, item: DocumentNode, node: DocumentNode): Operation {
    const declared = [item['parameters'] ?? [], node['parameters'] ?? []]
      .flat()
      .map((given) => parameterOf(documents.follow(given), requestSchemas))
    const parameters = [
      ...new Map(declared.map((parameter) => [`${parameter.place} ${parameter.name}`, parameter])).values(),
    ]
    const requestBody = documents.follow(node['requestBody'])
    const responses = members(node['responses']).map(([status, given]): [string, DeclaredResponse] => {
      if (!/^([1-5](\d\d|XX)|default)$/i.test(status)) throw new Error(`"${status}" is not a status`)
      const response = documents.follow(given)
      const headers = Object.entries(response['headers'] ?? {}).filter(
        ([name]) => name.toLowerCase() !== 'content-type',
      )
      return [
        status.replace('xx', 'XX'),
        {
          headers: headers.map(([name, header]) =>
            parameterOf(documents.follow(header), responseSchemas, name, 'header'),
          ),
          contents: contentsOf(response, responseSchemas),
        },
      ]
    })
    const servers = [node, item, root].map((level) => level['servers']).find((list) => list?.length > 0) ?? [
      {},
    ]
    return {
      id: node['operationId'] ?? `${method} ${path}`,
      method,
      path,
      basePaths: [
        ...new Set<string>((basePath === undefined ? servers : [{ url: basePath }]).flatMap(basePathsOf)),
      ],
      parameters: parameters.filter(({ name, place }) => place !== 'header' || !RESERVED_HEADERS.test(name)),
      isBodyRequired: requestBody['required'] === true,
      bodies: contentsOf(requestBody, requestSchemas),
      responses: new Map(responses),
    }
  }

  const operations = members(root['paths']).flatMap(([path, given]) => {
    const item = within(path, () => documents.follow(given))
    return members(item)
      .filter(([key]) => METHODS.test(key))
      .map(([key, node]) =>
        within(`${key.toUpperCase()} ${path}`, () =>
          operationOf(key.toUpperCase(), path, item, documents.follow(node)),
        ),
      )
  })
  const schemes = members(root['components']?.securitySchemes).map(([, scheme]) => documents.follow(scheme))
  const keyNames = schemes.filter((scheme) => scheme['in'] === 'query').map((scheme) => scheme['name'])
  return { operations, requestSchemas, responseSchemas, keyNames }
}

function within<T>(where: string, read: () => T): T {
  try {
    return read()
  } catch (error) {
    throw error instanceof MissingDocument
      ? error
      : new Error(`in ${where}, ${messageOf(error)}`, { cause: error })
  }
}

function basePathsOf({ url = '', variables = {} }: DocumentNode): string[] {
  let urls = [String(url)]
  for (const [name, { enum: choices, default: usual }] of Object.entries<DocumentNode>(variables)) {
    urls = [
      ...new Set(
        urls.flatMap((text) =>
          [usual, ...(choices ?? [])].map((value) => text.replaceAll(`{${name}}`, () => value)),
        ),
      ),
    ]
  }
  return urls.map((text) =>
    text
      .replace(/^([^/]*:)?\/\/[^/]*/, '')
      .replace(/^(\.?\/)?/, '/')
      .replace(/\/+$/, ''),
  )
}
