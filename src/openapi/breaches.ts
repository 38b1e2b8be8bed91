import { parseCookies } from '../formats/header-values.ts'
import { decodeFields, groupFields, percentDecode } from '../formats/url/percent-decode.ts'
import type { Difference } from '../matchers/values/difference.ts'
import { phrase } from '../matchers/values/difference.ts'
import { Body } from '../request/body.ts'
import { DEFAULT_LIMITS } from '../request/limits.ts'
import type { BufferedRequest, MockRequest, PathParams } from '../request/request.ts'
import { allowsBody } from '../responses/reply.ts'
import type { RecordedResponse } from '../traffic/recorded-request.ts'
import { contentBreaches } from './content-breaches.ts'
import type { Description, Operation, Parameter } from './operations.ts'
import { statusKeyOf } from './operations.ts'
import type { Schemas } from './schemas.ts'
import { Misstyled, StyleReader } from './styles.ts'
import { schemaDifferences } from './validate.ts'

const SUBJECTS = { path: 'path parameter', query: 'query', header: 'header', cookie: 'cookie' }

export function parameterBreaches(
  api: Description,
  operation: Operation,
  request: MockRequest,
  params: PathParams,
  allowsUnknownQuery: boolean,
): Difference[] {
  const reader = new StyleReader(api.requestSchemas)
  const query = decodeFields(request.url.search.slice(1))
  const cookies = groupFields(
    parseCookies(request.headers.get('cookie')).map(([name, value]) => [name, percentDecode(value)]),
  )
  // A free-form object takes what is left, so the names of other parameters are spoken for from the start.
  const unread = new Set(
    [...query.keys()].filter(
      (name) =>
        !api.keyNames.includes(name) &&
        !operation.parameters.some(
          (other) => other.place === 'query' && other.name === name && other.style !== 'deepObject',
        ),
    ),
  )
  const valueOf = (parameter: Parameter) => {
    const { name, place } = parameter
    if (place === 'query') return reader.fromFields(parameter, query, unread)
    if (place === 'cookie') return reader.fromFields(parameter, cookies, new Set())
    const text = place === 'path' ? params[name] : (request.headers.get(name) ?? undefined)
    return text === undefined ? undefined : reader.fromValue(parameter, text)
  }
  const declared = operation.parameters.flatMap((parameter) =>
    valueBreaches(api.requestSchemas, parameter, valueOf(parameter), SUBJECTS[parameter.place]),
  )
  const unknown = (allowsUnknownQuery ? [] : [...unread]).map((name) => ({
    subject: 'query',
    path: name,
    expected: phrase('absent: it is not declared'),
    received: query.get(name)![0],
    hint: 'To allow query parameters that the contract does not declare, pass allowUnknownQuery to loadOpenApi().',
  }))
  return [...declared, ...unknown]
}

export function bodyBreaches(
  api: Description,
  { bodies, isBodyRequired }: Operation,
  request: BufferedRequest,
): Difference[] {
  return contentBreaches(
    api.requestSchemas,
    bodies,
    request.body,
    request.headers.get('content-type') ?? undefined,
    isBodyRequired,
    '',
  )
}

export function responseBreaches(
  { responseSchemas }: Description,
  operation: Operation,
  response: RecordedResponse,
): Difference[] {
  const declared = operation.responses.get(statusKeyOf(operation, response.status) ?? '')
  if (!declared) {
    const expected = phrase([...operation.responses.keys()].join(' or '))
    return operation.responses.size > 0
      ? [{ subject: 'response status', expected, received: response.status }]
      : []
  }
  const reader = new StyleReader(responseSchemas)
  const headers = groupFields(response.headers)
  const headerBreaches = declared.headers.flatMap((header) => {
    const text = headers.get(header.name.toLowerCase())?.join(', ')
    return valueBreaches(
      responseSchemas,
      header,
      text === undefined ? text : reader.fromValue(header, text),
      'response header',
    )
  })
  const bytes = response.bytes()
  if (!bytes) return headerBreaches
  const mediaType = headers.get('content-type')?.[0]
  const body = new Body(bytes, bytes, mediaType ?? null, DEFAULT_LIMITS.nestingDepth)
  const isRequired = operation.method !== 'HEAD' && allowsBody(response.status)
  return [
    ...headerBreaches,
    ...contentBreaches(responseSchemas, declared.contents, body, mediaType, isRequired, 'response '),
  ]
}

function valueBreaches(
  schemas: Schemas,
  { name, isRequired, style, schema }: Parameter,
  value: unknown,
  subject: string,
): Difference[] {
  if (value === undefined)
    return isRequired ? [{ subject, path: name, expected: phrase('present'), received: undefined }] : []
  if (value instanceof Misstyled)
    return [
      { subject, path: name, expected: phrase(`one value, in the style ${style}`), received: value.sent },
    ]
  return schemaDifferences(schemas, schema, value, subject, name)
}
