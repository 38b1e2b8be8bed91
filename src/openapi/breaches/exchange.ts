import { parseCookies } from '../../formats/header-values.ts'
import {
  decodeFields,
  decodeQueryText,
  groupFields,
  percentDecode,
} from '../../formats/url/percent-decode.ts'
import type { Difference } from '../../matchers/values/difference.ts'
import { phrase } from '../../matchers/values/difference.ts'
import { isToken } from '../../platform/arguments.ts'
import type { Bytes } from '../../platform/bytes.ts'
import { Body } from '../../request/body.ts'
import { DEFAULT_LIMITS } from '../../request/limits.ts'
import type { BufferedRequest, MockRequest, PathParams } from '../../request/request.ts'
import { allowsBody } from '../../responses/reply.ts'
import type { RecordedResponse } from '../../traffic/recorded-request.ts'
import type { Content, Operation, Parameter, Terms } from '../document/operations.ts'
import { statusKeyOf } from '../document/operations.ts'
import type { Schemas } from '../schemas/schemas.ts'
import type { SentBody } from './content.ts'
import { contentBreaches } from './content.ts'
import { isForm } from './media-types.ts'
import { securityBreaches } from './security.ts'
import { StyleReader } from './styles.ts'
import { emptyValueBreach, headerBreaches, isEmptyValue, valueBreaches } from './value.ts'

const SUBJECTS = { path: 'path parameter', query: 'query', header: 'header', cookie: 'cookie' }

/** Those of the parameters and the credentials. */
export function parameterBreaches(
  terms: Terms,
  request: MockRequest,
  params: PathParams,
  { allowsUnknownQuery }: { allowsUnknownQuery: boolean },
): Difference[] {
  const { parameters, requestSchemas, keyNames } = terms
  const reader = new StyleReader(requestSchemas)
  const query = decodeFields(request.url.search.slice(1))
  const sentCookies = parseCookies(request.headers.get('cookie'))
  const cookies = groupFields(sentCookies.map(([name, value]) => [name, percentDecode(value)]))
  // A free-form object takes what is left, so the names of other parameters are spoken for from the start.
  const isSpokenFor = (name: string) =>
    keyNames.includes(name) ||
    parameters.some((other) => other.place === 'query' && other.name === name && other.style !== 'deepObject')
  const unread = new Set([...query.keys()].filter((name) => !isSpokenFor(name)))

  const valueOf = (parameter: Parameter) => {
    const { name, place, style } = parameter
    if (place === 'query') return reader.fromFields(parameter, query, unread)
    if (place === 'cookie')
      return reader.fromFields(parameter, style === 'cookie' ? groupFields(sentCookies) : cookies, new Set())
    const text = place === 'path' ? params[name] : headerOf(request, name)
    return text === undefined ? undefined : reader.fromValue(parameter, text)
  }
  const declared = parameters.flatMap((parameter) => {
    const { name, place, allowsEmpty } = parameter
    if (place !== 'query' || allowsEmpty === undefined || !isEmptyValue(query.get(name)))
      return valueBreaches(requestSchemas, parameter, valueOf(parameter), SUBJECTS[place])
    unread.delete(name)
    return allowsEmpty ? [] : [emptyValueBreach('query', name)]
  })
  const unknown = (allowsUnknownQuery || terms.wholeQuery ? [] : [...unread]).map((name) => ({
    subject: 'query',
    path: name,
    expected: phrase('absent: it is not declared'),
    received: query.get(name)![0],
    hint: 'To allow query parameters that the contract does not declare, pass allowUnknownQuery to loadOpenApi().',
  }))
  const credentials = securityBreaches(terms.security, (place, name) => {
    if (place === 'header') return headerOf(request, name)
    return (place === 'query' ? query : cookies).get(name)?.[0]
  })
  return [...credentials, ...declared, ...unknown, ...wholeQueryBreaches(terms, request.url)]
}

/** A document may declare a name that no header can have, for which `get` would throw. */
function headerOf({ headers }: MockRequest, name: string): string | undefined {
  return isToken(name) ? (headers.get(name) ?? undefined) : undefined
}

function wholeQueryBreaches({ wholeQuery, keyNames, requestSchemas }: Terms, { search }: URL): Difference[] {
  if (!wholeQuery) return []
  const { content, isRequired } = wholeQuery
  const { mediaType } = content
  const isKey = (field: string) => keyNames.includes(decodeQueryText(field.split('=', 1)[0]!))
  const sent = search
    .slice(1)
    .split('&')
    .filter((field) => !isKey(field))
    .join('&')
  const body = bodyOf(isForm(mediaType) ? sent : percentDecode(sent), mediaType)
  const query: SentBody = { body, mediaType, subject: 'query', headerSubject: 'query' }
  return contentBreaches(requestSchemas, { contents: [content], isRequired }, query)
}

export function bodyBreaches(terms: Terms, request: BufferedRequest): Difference[] {
  const mediaType = request.headers.get('content-type') ?? undefined
  return contentBreaches(
    terms.requestSchemas,
    { contents: terms.bodies, isRequired: terms.isBodyRequired },
    { body: request.body, mediaType, subject: 'body', headerSubject: 'header' },
  )
}

export function responseBreaches(operation: Operation, response: RecordedResponse): Difference[] {
  const { responses, responseSchemas } = operation.terms()
  const statuses = [...responses.keys()]
  const declared = responses.get(statusKeyOf(statuses, response.status) ?? '')
  if (statuses.length === 0) return []
  if (!declared)
    return [
      { subject: 'response status', expected: phrase(statuses.join(' or ')), received: response.status },
    ]
  const headers = groupFields(response.headers)
  const inHeaders = declared.headers.flatMap((header) =>
    headerBreaches(
      responseSchemas,
      header,
      headers.get(header.name.toLowerCase())?.join(', '),
      'response header',
    ),
  )
  const bytes = response.bytes()
  if (!bytes) return inHeaders
  const isRequired = operation.method !== 'HEAD' && allowsBody(response.status)
  const wanted = { contents: declared.contents, isRequired }
  return [
    ...inHeaders,
    ...responseBodyBreaches(responseSchemas, wanted, bytes, headers.get('content-type')?.[0]),
  ]
}

export function responseBodyBreaches(
  schemas: Schemas,
  wanted: { contents: readonly Content[]; isRequired: boolean },
  content: string | Bytes,
  mediaType: string | undefined,
): Difference[] {
  const body = bodyOf(content, mediaType)
  return contentBreaches(schemas, wanted, {
    body,
    mediaType,
    subject: 'response body',
    headerSubject: 'response header',
  })
}

function bodyOf(content: string | Bytes, mediaType: string | undefined): Body {
  return new Body(content, content, mediaType ?? null, DEFAULT_LIMITS.nestingDepth)
}
