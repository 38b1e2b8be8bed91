import { parseJson } from '../formats/json.ts'
import { requireName } from '../platform/arguments.ts'
import { MalformedBodyError } from '../platform/errors.ts'
import { isRecord } from '../platform/type-tag.ts'
import { DEFAULT_LIMITS } from '../request/limits.ts'
import type { BufferedRequest } from '../request/request.ts'
import type { RequestMatcher } from './matcher.ts'
import { bodyCheck } from './matcher.ts'
import { compareJson } from './values/compare-json.ts'
import type { ExpectedJson, ExpectedText } from './values/expected.ts'
import { compareText, expectedJson, isFlexible } from './values/expected.ts'

/**
 * Matches a GraphQL operation, sent by POST or GET, by its name and, if given, all of its variables.
 * @example server.expect(graphql('GetUser', { id: '7' })).andRespond(withSuccess({ data: { user } }))
 */
export function graphql(
  operationName: Exclude<ExpectedText, number | boolean | bigint>,
  variables?: ExpectedJson,
): RequestMatcher {
  if (!isFlexible(operationName)) requireName('graphql()', operationName)
  const expected = variables === undefined ? undefined : expectedJson('graphql()', variables)
  const description = `GraphQL ${typeof operationName === 'string' ? operationName : 'operation'}`
  return bodyCheck(description, 'a GraphQL request', (request) => {
    const sent = operationOf(request)
    const differences = compareText(
      'GraphQL',
      'operation',
      operationName,
      sent.operationName || soleOperationName(sent.query),
    )
    return expected === undefined
      ? differences
      : differences.concat(compareJson('$.variables', expected, sent.variables ?? {}))
  })
}

function operationOf(request: BufferedRequest): Record<string, unknown> {
  if (request.method === 'GET') {
    const { variables, ...rest } = Object.fromEntries(request.url.searchParams)
    return { ...rest, variables: variables ? parseJson(variables, DEFAULT_LIMITS.nestingDepth) : undefined }
  }
  if (/^application\/graphql(;|$)/i.test(request.headers.get('content-type') ?? ''))
    return { query: request.body.text() }
  const sent = request.body.json()
  if (!isRecord(sent))
    throw new MalformedBodyError(Array.isArray(sent) ? 'a batch of operations' : 'JSON that is no object')
  return sent
}

function soleOperationName(query: unknown): string | undefined {
  if (typeof query !== 'string') return undefined
  const code = query.replace(/""".*?"""|"(?:\\.|[^"\\])*"|#[^\n\r]*/gs, ' ')
  const names: string[] = []
  let depth = 0
  for (const [token, name] of code.matchAll(/[{}()]|\b(?:query|mutation|subscription)\s+([A-Za-z_]\w*)/g)) {
    if (!name) depth += '{('.includes(token) ? 1 : -1
    else if (depth === 0) names.push(name)
  }
  return names.length === 1 ? names[0] : undefined
}
