import { escapeRegExp } from '../formats/escape-regexp.ts'
import { parseParameterized } from '../formats/header-values.ts'
import type { Part } from '../formats/multipart.ts'
import { decodeFields, groupFields } from '../formats/url/percent-decode.ts'
import type { Body } from '../request/body.ts'
import type { BufferedRequest } from '../request/request.ts'
import type { ScalarWriter } from './literal.ts'
import { keyLiteral, literal, scalarLiteral } from './literal.ts'
import { aroundSecrets } from './mask.ts'
import { quote } from './printable.ts'
import { isSecretName } from './secret-names.ts'

const LONGEST_SOURCE = 1200
/** No indentation makes a body this much larger than its source. */
const LARGEST_BODY = 16 * LONGEST_SOURCE

/** Source code for a matcher that takes this body and no other. Undefined if it would be too long. */
export function bodyMatcherFor(request: BufferedRequest): string | undefined {
  if (!request.hasArrived || request.body.size > LARGEST_BODY) return undefined
  if (request.body.size === 0) return 'body().isEmpty()'
  const { essence } = parseParameterized(request.headers.get('content-type') ?? '')
  const writers = [
    ...(essence === 'application/x-www-form-urlencoded' ? [asForm] : []),
    ...(essence.startsWith('multipart/') ? [asMultipart] : [asJson, asText, asBytes]),
  ]
  for (const write of writers) {
    try {
      const source = write(request.body)
      return source.length > LONGEST_SOURCE ? undefined : `body().${source}`
    } catch {
      // The body is not in this format.
    }
  }
  return undefined
}

/** A credential is left open, but for its type. */
const writeScalar: ScalarWriter = (value, isSecret) => {
  if (typeof value === 'string') return isSecret && value !== '' ? 'String' : textSource(value)
  if (isSecret) return 'Number'
  if (Math.abs(Number(value)) === Infinity) throw new RangeError('No expected value equals this number.')
  return scalarLiteral(value, Infinity)
}

function asJson(body: Body): string {
  return `json(${literal(body.json(), LONGEST_SOURCE, writeScalar)})`
}

function asForm(body: Body): string {
  return `form(${fieldsSource(decodeFields(body.text()), fieldSource)})`
}

function asMultipart(body: Body): string {
  const parts = groupFields(body.parts().map((part) => [part.name, part]))
  return `multipartForm(${fieldsSource(parts, partSource)})`
}

function asText(body: Body): string {
  return `string(${textSource(body.text())})`
}

function asBytes(body: Body): string {
  return `bytes(${bytesSource(body.bytes())})`
}

function fieldsSource<T>(fields: Map<string, T[]>, write: (value: T, name: string) => string): string {
  const members = [...fields].map(([name, values]) => {
    const sources = values.map((value) => write(value, name)).join(', ')
    return `${keyLiteral(name, Infinity)}: ${values.length === 1 ? sources : `[${sources}]`}`
  })
  return `{ ${members.join(', ')} }`
}

function fieldSource(value: string, name: string): string {
  return isSecretName(name) && value !== '' ? '/./s' : textSource(value)
}

function partSource(part: Part, name: string): string {
  const text = part.text()
  const isBinary = text.includes('\uFFFD') && !isSecretName(name)
  const content = isBinary ? bytesSource(part.bytes()) : fieldSource(text, name)
  return part.filename === undefined ? content : `{ filename: ${quote(part.filename)}, content: ${content} }`
}

function bytesSource(bytes: Uint8Array): string {
  return `new Uint8Array([${bytes.join(', ')}])`
}

/** A text with credentials in it becomes a RegExp that leaves only those open. */
function textSource(text: string): string {
  const pieces = aroundSecrets(text)
  if (pieces.length === 1) return quote(text)
  return `new RegExp(${quote(`^${pieces.map(escapeRegExp).join('.+')}$`)}, "s")`
}
