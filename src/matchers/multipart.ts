import type { Part } from '../formats/multipart.ts'
import { groupFields } from '../formats/url/percent-decode.ts'
import { requireOptions } from '../platform/arguments.ts'
import type { Bytes } from '../platform/bytes.ts'
import { copyBytes, firstDifference, readBlob } from '../platform/bytes.ts'
import { all, andThen } from '../platform/maybe-async.ts'
import { isBlob, isRecord } from '../platform/type-tag.ts'
import type { ExpectedForm, ExpectedPart } from './forms.ts'
import { facing } from './forms.ts'
import type { Check } from './matcher.ts'
import { bodyCheck } from './matcher.ts'
import { compareMediaType } from './media-type.ts'
import type { FieldRule } from './values/compare-fields.ts'
import { compareFields } from './values/compare-fields.ts'
import type { Mode } from './values/consult.ts'
import type { Difference } from './values/difference.ts'
import { phrase } from './values/difference.ts'
import { expectedFields } from './values/expected-fields.ts'
import { compareValue, expectedText, refuseLookalike } from './values/expected.ts'
import { isFlexible } from './values/kinds.ts'
import { inheritedNames, readInherited } from './values/members.ts'

interface PartAspects {
  filename?: unknown
  mediaType?: unknown
  content?: unknown
}

const ASPECTS = ['filename', 'mediaType', 'content']

export function multipartCheck(where: string, form: ExpectedForm<ExpectedPart>, rule: FieldRule): Check {
  const reads: Array<Promise<void>> = []
  const fields = expectedFields(where, form, (value): PartAspects => {
    if (!isBlob(value)) return aspectsOf(where, value)
    const aspects: PartAspects = {
      filename: (value as Partial<File>).name,
      mediaType: value.type || undefined,
    }
    reads.push(readBlob(value).then((content) => void Object.assign(aspects, { content })))
    return aspects
  })
  const filesRead = all(reads)
  return bodyCheck(
    'body parts',
    'a multipart form',
    (request, scope) => {
      const received = groupFields(request.body.parts().map((part) => [part.name, part]))
      return andThen(filesRead, () =>
        compareFields({
          ...facing(fields, received, rule),
          compare: (path, expected, part) => partDifferences(path, expected, part, scope),
        }),
      )
    },
    // Files are read asynchronously, and a report can only reuse an asynchronous answer.
    { isCustom: reads.length > 0 },
  )
}

function aspectsOf(where: string, value: unknown): PartAspects {
  const contentOf = (content: unknown) => copyBytes(content) ?? expectedText(where, content)
  if (!isRecord(value) || isFlexible(value)) return { content: contentOf(value) }
  refuseLookalike(where, value)
  requireOptions(`A part in ${where}`, value, ASPECTS)
  const inherited = inheritedNames(where, value)
  return Object.fromEntries([
    ...Object.entries(value).map(([aspect, expected]) => [aspect, contentOf(expected)]),
    ...readInherited(value, inherited, contentOf),
  ])
}

function partDifferences(
  path: string,
  aspects: PartAspects | undefined,
  part: Part | undefined,
  mode: Mode,
): Difference[] {
  const subject = 'part'
  if (!aspects || !part) {
    const received =
      part && (part.filename === undefined ? part.text() : phrase(`the file "${part.filename}"`))
    return [{ subject, path, expected: aspects && (aspects.content ?? describeAbsent(aspects)), received }]
  }
  const { filename, mediaType, content } = aspects
  return [
    ...(filename === undefined
      ? []
      : compareValue(
          { subject, path: `${path} (file name)`, expected: filename, received: part.filename },
          mode,
        )),
    ...(mediaType === undefined
      ? []
      : compareMediaType(
          { subject, path: `${path} (media type)`, expected: mediaType, received: part.mediaType },
          mode,
        )),
    ...(content === undefined ? [] : contentDifferences(path, content, part, mode)),
  ]
}

function describeAbsent({ filename }: PartAspects): unknown {
  return phrase(typeof filename === 'string' ? `the file "${filename}"` : 'present')
}

function contentDifferences(path: string, expected: unknown, part: Part, mode: Mode): Difference[] {
  if (ArrayBuffer.isView(expected))
    return compareBytes({ subject: 'part', path, expected, received: part.bytes() })
  // FormData turns the line breaks of text fields into CRLF.
  const isRewritten = typeof expected === 'string' && part.filename === undefined && !expected.includes('\r')
  const received = isRewritten ? part.text().replaceAll('\r\n', '\n') : part.text()
  return compareValue({ subject: 'part', path, expected, received }, mode)
}

export function compareBytes(comparison: Difference): Difference[] {
  return firstDifference(comparison.expected as Bytes, comparison.received as Bytes) < 0 ? [] : [comparison]
}
