import { parseParameterized } from '../formats/header-values.ts'
import type { Part } from '../formats/multipart.ts'
import { decodeFields, groupFields } from '../formats/url/percent-decode.ts'
import { refuse, requireOptions } from '../platform/arguments.ts'
import type { Bytes } from '../platform/bytes.ts'
import { copyBytes, firstDifference, readBlob } from '../platform/bytes.ts'
import { MalformedBodyError } from '../platform/errors.ts'
import type { MaybePromise } from '../platform/maybe-async.ts'
import { all, andThen } from '../platform/maybe-async.ts'
import { isBlob, isFieldList, isRecord } from '../platform/type-tag.ts'
import type { Check } from './matcher.ts'
import { bodyCheck } from './matcher.ts'
import { compareFields } from './values/compare-fields.ts'
import type { Difference } from './values/difference.ts'
import { phrase } from './values/difference.ts'
import type { ExpectedText } from './values/expected.ts'
import { compareText, expectedText, isFlexible } from './values/expected.ts'

/** The fields of a form. An array stands for a repeated name. */
export type ExpectedForm<Value = ExpectedText> =
  | Record<string, Value | readonly Value[]>
  | URLSearchParams
  | FormData

/** A multipart part: its content, a `File`, or just those of its aspects that matter. */
export type ExpectedPart =
  | ExpectedText
  | Uint8Array
  | Blob
  | { filename?: ExpectedText; mediaType?: ExpectedText; content?: ExpectedText | Uint8Array }

interface PartAspects {
  filename?: unknown
  mediaType?: unknown
  content?: unknown
}

function entriesOf(where: string, form: unknown): Array<[string, unknown]> {
  if (isFieldList(form)) return [...form]
  if (!isRecord(form)) refuse(where, 'an object, URLSearchParams or FormData', form)
  return Object.entries(form).flatMap(([name, value]) =>
    [value].flat().map((item): [string, unknown] => [name, item]),
  )
}

export function formCheck(where: string, form: ExpectedForm, isExact: boolean): Check {
  const expected = groupFields(
    entriesOf(where, form).map(([name, value]) => [name, expectedText(where, value)]),
  )
  return bodyCheck('body form', 'a URL-encoded form', (request) => {
    const { essence } = parseParameterized(request.headers.get('content-type') ?? '')
    if (/^multipart\/|json$/.test(essence)) throw new MalformedBodyError(essence)
    return compareFields(expected, decodeFields(request.body.text()), isExact, (path, want, got) =>
      compareText('form', path, want, got),
    )
  })
}

export function multipartCheck(where: string, form: ExpectedForm<ExpectedPart>, isExact: boolean): Check {
  const entries = entriesOf(where, form)
  const expected = andThen(all(entries.map(([, value]) => aspectsOf(where, value))), (parts) =>
    groupFields(parts.map((part, index) => [entries[index]![0], part])),
  )
  return bodyCheck(
    'body parts',
    'a multipart form',
    (request) => {
      const received = groupFields(request.body.parts().map((part) => [part.name, part]))
      return andThen(expected, (fields) => compareFields(fields, received, isExact, partDifferences))
    },
    // Files are read asynchronously, and a report can only reuse an asynchronous answer.
    expected instanceof Promise,
  )
}

function aspectsOf(where: string, value: unknown): MaybePromise<PartAspects> {
  const contentOf = (content: unknown) => copyBytes(content) ?? expectedText(where, content)
  if (isBlob(value)) {
    const { name } = value as Partial<File>
    return readBlob(value).then((content) => ({
      filename: name,
      mediaType: value.type || undefined,
      content,
    }))
  }
  if (!isRecord(value) || isFlexible(value)) return { content: contentOf(value) }
  requireOptions(`A part in ${where}`, value, ['filename', 'mediaType', 'content'])
  return Object.fromEntries(Object.entries(value).map(([aspect, expected]) => [aspect, contentOf(expected)]))
}

function partDifferences(
  path: string,
  expected: PartAspects | undefined,
  part: Part | undefined,
): Difference[] {
  if (!expected || !part) {
    const received =
      part && (part.filename === undefined ? part.text() : phrase(`the file "${part.filename}"`))
    return [
      { subject: 'part', path, expected: expected && (expected.content ?? phrase('present')), received },
    ]
  }
  const { filename, mediaType, content } = expected
  return [
    ...(filename === undefined ? [] : compareText('part', `${path} (file name)`, filename, part.filename)),
    ...(mediaType === undefined
      ? []
      : mediaTypeDifferences('part', `${path} (media type)`, mediaType, part.mediaType)),
    ...(content === undefined ? [] : contentDifferences(path, content, part)),
  ]
}

function contentDifferences(path: string, expected: unknown, part: Part): Difference[] {
  if (ArrayBuffer.isView(expected)) return byteDifferences('part', path, expected as Bytes, part.bytes())
  // FormData turns the line breaks of text fields into CRLF.
  const isRewritten = typeof expected === 'string' && part.filename === undefined && !expected.includes('\r')
  return compareText('part', path, expected, isRewritten ? part.text().replaceAll('\r\n', '\n') : part.text())
}

export function byteDifferences(
  subject: string,
  path: string | undefined,
  expected: Bytes,
  received: Bytes,
): Difference[] {
  return firstDifference(expected, received) < 0 ? [] : [{ subject, path, expected, received }]
}

/** A literal media type wants its own parameters and allows others, in any letter case. */
export function mediaTypeDifferences(
  subject: string,
  path: string,
  expected: unknown,
  received: string | undefined,
): Difference[] {
  if (received === undefined)
    return [{ subject, path, expected, received, hint: 'The client sent no media type.' }]
  if (typeof expected !== 'string') return compareText(subject, path, expected, received)
  const want = parseParameterized(expected.toLowerCase())
  const got = parseParameterized(received.toLowerCase())
  if (
    want.essence === got.essence &&
    [...want.parameters].every(([name, value]) => got.parameters.get(name) === value)
  )
    return []
  const isDefault = received === 'text/plain;charset=UTF-8'
  return [
    {
      subject,
      path,
      expected,
      received,
      hint: isDefault ? 'fetch sends this media type for a string when none is set.' : undefined,
    },
  ]
}
