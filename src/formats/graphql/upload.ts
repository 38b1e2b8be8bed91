import type { Bytes } from '../../platform/bytes.ts'
import { concatBytes, encodeText } from '../../platform/bytes.ts'
import { MalformedBodyError } from '../../platform/errors.ts'
import { isRecord } from '../../platform/type-tag.ts'
import { stringifyJson } from '../json.ts'
import type { Part } from '../multipart.ts'
import { otherFormat } from '../other-format.ts'

/** A multipart GraphQL request: an operation or a batch, and files that stand for some of its variables. */
export interface Upload {
  readonly operations: unknown
  readonly files: readonly UploadedFile[]
}

export interface UploadedFile {
  readonly name: string
  /** Undefined if the map names a part that was not sent. */
  readonly part: Part | undefined
  /** Such as `variables.file`, or in a batch `0.variables.file`. */
  readonly paths: readonly string[]
}

export function readUpload(parts: readonly Part[], parse: (json: string) => unknown): Upload {
  const named = new Map(parts.map((part) => [part.name, part]))
  const operations = named.get('operations')
  if (!operations) throw otherFormat('multipart with no part named operations')
  const map = parse(named.get('map')?.text() ?? '{}')
  if (!isRecord(map) || !Object.values(map).every(isPathList))
    throw new MalformedBodyError('an upload whose map is not an object of lists of paths')
  return {
    operations: parse(operations.text()),
    files: Object.entries(map).map(([name, paths]) => ({
      name,
      part: named.get(name),
      paths: paths as string[],
    })),
  }
}

function isPathList(value: unknown): boolean {
  return Array.isArray(value) && value.every((path) => typeof path === 'string')
}

/** The body that one operation of a batch would have had alone, with just its own files. */
export function encodeOneOf({ operations, files }: Upload, index: number, boundary: string): Bytes {
  const prefix = `${index}.`
  const own = files.flatMap((file) => {
    const paths = file.paths.filter((path) => path.startsWith(prefix))
    return paths.length > 0 ? [{ ...file, paths: paths.map((path) => path.slice(prefix.length)) }] : []
  })
  const encodePart = (headers: Part['headers'], content: Bytes) => {
    const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`)
    return [encodeText(`--${boundary}\r\n${lines.join('')}\r\n`), content, encodeText('\r\n')]
  }
  const encodeField = (name: string, value: unknown) =>
    encodePart({ 'content-disposition': `form-data; name="${name}"` }, encodeText(stringifyJson(value)))
  return concatBytes([
    ...encodeField('operations', (operations as unknown[])[index]),
    ...encodeField('map', Object.fromEntries(own.map(({ name, paths }) => [name, paths]))),
    ...own.flatMap(({ part }) => (part ? encodePart(part.headers, part.bytes()) : [])),
    encodeText(`--${boundary}--\r\n`),
  ])
}
