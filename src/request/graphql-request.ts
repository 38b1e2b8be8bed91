import type { Fault } from '../formats/graphql/document.ts'
import { selectOperation } from '../formats/graphql/document.ts'
import type { Upload, UploadedFile } from '../formats/graphql/upload.ts'
import { encodeOneOf, readUpload } from '../formats/graphql/upload.ts'
import { parseParameterized } from '../formats/header-values.ts'
import { stringifyJson } from '../formats/json.ts'
import { otherFormat } from '../formats/other-format.ts'
import { MalformedBodyError } from '../platform/errors.ts'
import { isRecord } from '../platform/type-tag.ts'
import { BufferedRequest } from './request.ts'

/** The operation that a server would run. */
export interface Operation {
  readonly name: string | undefined
  /** As they were sent, so a file of an upload is null. */
  readonly variables: unknown
}

/** Throws a `MalformedBodyError` for a request that is unreadable, or that no server would run. */
export function operationOf(request: BufferedRequest): Operation {
  return request.body.once('graphql', () => {
    const operation = readOperation(request)
    if (typeof operation === 'string') throw otherFormat(`a request ${operation}`)
    return operation
  })
}

/** A request for each operation, if this one is a batch. */
export function batchOf(request: BufferedRequest): BufferedRequest[] | undefined {
  let upload: Upload
  try {
    upload = envelopeOf(request)
  } catch (error) {
    if (error instanceof MalformedBodyError) return undefined
    throw error
  }
  const { operations } = upload
  if (!isBatch(operations)) return undefined
  const { essence, parameters } = contentTypeOf(request)
  return operations.map((operation, index) => {
    const single = new BufferedRequest(request)
    single.body = request.body.withContent(
      essence.startsWith('multipart/')
        ? encodeOneOf(upload, index, parameters.get('boundary')!)
        : stringifyJson(operation),
    )
    return single
  })
}

function isBatch(sent: unknown): sent is unknown[] {
  return Array.isArray(sent) && sent.every(isRecord) && sent.some(namesOperation)
}

function namesOperation({ query, operationName }: Record<string, unknown>): boolean {
  return typeof query === 'string' || typeof operationName === 'string'
}

function contentTypeOf({ headers }: BufferedRequest) {
  return parseParameterized(headers.get('content-type') ?? '')
}

function envelopeOf(request: BufferedRequest): Upload {
  const { method, body } = request
  const { essence } = contentTypeOf(request)
  if (method === 'GET') return { operations: fieldsInUrl(request, {}), files: [] }
  if (essence === 'application/graphql')
    return { operations: fieldsInUrl(request, { query: body.text() }), files: [] }
  if (essence.startsWith('multipart/')) return readUpload(body.parts(), (json) => body.parseJson(json))
  if (!essence.endsWith('json') && !body.startsLike('json')) throw otherFormat('a body that is not JSON')
  return { operations: body.json(), files: [] }
}

function fieldsInUrl({ url, body }: BufferedRequest, more: object): Record<string, unknown> {
  const { variables, ...fields } = { ...Object.fromEntries(url.searchParams), ...more }
  return variables && namesOperation(fields) ? { ...fields, variables: body.parseJson(variables) } : fields
}

function readOperation(request: BufferedRequest): Operation | Fault {
  if (/^(PUT|PATCH|DELETE|HEAD|OPTIONS)$/.test(request.method)) return `sent by ${request.method}`
  const { operations: sent, files } = envelopeOf(request)
  if (isBatch(sent)) return 'with a batch of operations'
  if (!isRecord(sent)) return 'whose JSON is no object'
  const { query, operationName } = sent
  if (typeof (query ?? '') !== 'string') return 'whose query is no string'
  if (typeof (operationName ?? '') !== 'string') return 'whose operationName is no string'
  if (!namesOperation(sent)) return 'with no query and no operationName'
  const variables = sent.variables ?? {}
  // Some servers take variables as a string that holds JSON.
  const values = typeof variables === 'string' ? request.body.parseJson(variables || '{}') : variables
  if (!isRecord(values)) return 'whose variables are no object'
  const lost = files.find(({ part }) => !part)
  if (lost) return `whose map names the part ${lost.name}, which was not sent`

  const wanted = (operationName || undefined) as string | undefined
  if (isPersisted(sent)) return { name: wanted, variables }
  const selection = selectOperation(query as string, wanted)
  if (typeof selection === 'string') return selection
  if (selection.isMutation && request.method === 'GET') return 'with a mutation, sent by GET'
  const lacking = selection.required.find(({ name, hasDefault }) =>
    Object.hasOwn(values, name)
      ? values[name] === null && !isFile(name, files)
      : !hasDefault && !isFile(name, files),
  )
  return lacking ? `with no value for the required $${lacking.name}` : { name: selection.name, variables }
}

/** The server has the document, and finds it by a hash, an id or the name. Some clients leave an empty query. */
function isPersisted({ query, extensions, id, documentId, persisted }: Record<string, unknown>): boolean {
  // Mercurius takes the hash in the place of the query.
  if (persisted === true || persisted === 'true') return true
  return query === '' ? Boolean(extensions ?? id ?? documentId) : typeof query !== 'string'
}

function isFile(variable: string, files: readonly UploadedFile[]): boolean {
  return files.some(({ paths }) => paths.includes(`variables.${variable}`))
}
