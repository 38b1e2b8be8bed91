import { parseParameterized } from '../formats/header-values.ts'
import { otherFormat } from '../formats/other-format.ts'
import { MalformedBodyError } from '../platform/errors.ts'
import { fieldLandmarks } from './landmarks.ts'
import type { Check } from './matcher.ts'
import { bodyCheck } from './matcher.ts'
import type { FieldRule, Fields } from './values/compare-fields.ts'
import { compareFields } from './values/compare-fields.ts'
import type { ExpectedFields } from './values/expected-fields.ts'
import { expectedFields } from './values/expected-fields.ts'
import type { ExpectedText } from './values/expected.ts'
import { compareValue, expectedText } from './values/expected.ts'

/** The fields of a form. An array stands for a repeated name, and an empty one for a name that is absent. */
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

export function formCheck(where: string, form: ExpectedForm, rule: FieldRule): Check {
  const fields = expectedFields(where, form, (value) => expectedText(where, value))
  const differences: Check['differences'] = (request, scope) => {
    const { essence } = parseParameterized(request.headers.get('content-type') ?? '')
    if (essence.startsWith('multipart/')) throw otherFormat(essence)
    if (essence.endsWith('json')) {
      const isPlainlyJson = request.body.size === 0 || request.body.startsLike('json')
      throw isPlainlyJson ? otherFormat(essence) : new MalformedBodyError(essence)
    }
    return compareFields({
      ...facing(fields, request.body.fields(), rule),
      compare: (path, expected, received) =>
        compareValue({ subject: 'form', path, expected, received }, scope),
    })
  }
  const landmarks = () => fieldLandmarks('form', fields.expected, (request) => request.body.fields())
  return bodyCheck('body form', 'a URL-encoded form', differences, { landmarks })
}

/** The two sides of a comparison of forms. */
export function facing<Expected, Received>(
  fields: ExpectedFields<Expected>,
  received: Fields<Received>,
  rule: FieldRule,
) {
  const getters = rule === 'exact' ? [] : fields.inherited.filter(([name]) => received.has(name))
  return { expected: new Map([...fields.expected, ...getters]), patterns: fields.patterns, received, rule }
}
