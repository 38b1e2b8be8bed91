import type { XmlOptions } from '../formats/xml/meaning.ts'
import { refuse } from '../platform/arguments.ts'
import { copyBytes } from '../platform/bytes.ts'
import { isRegExp } from '../platform/type-tag.ts'
import { builder, refuseExtra } from './extra-arguments.ts'
import type { ExpectedForm, ExpectedPart } from './forms.ts'
import { formCheck } from './forms.ts'
import { landmarksIn } from './landmarks.ts'
import type { Check, RequestMatcher } from './matcher.ts'
import { bodyCheck, matcher } from './matcher.ts'
import { compareMediaType } from './media-type.ts'
import { compareBytes, multipartCheck } from './multipart.ts'
import { schemaCheck } from './schema.ts'
import { compareJson } from './values/compare-json.ts'
import { NO_DIFFERENCES, phrase } from './values/difference.ts'
import type { ExpectedJson } from './values/expected-json.ts'
import { expectedJson } from './values/expected-json.ts'
import type { ExpectedText } from './values/expected.ts'
import { compareValue, expectedText, refuseLookalike } from './values/expected.ts'
import type { AsymmetricMatcher, StandardSchema } from './values/kinds.ts'
import { isArrayPattern, isFlexible } from './values/kinds.ts'
import { xmlCheck } from './xml.ts'

/** The matchers of {@link body}. Only `mediaType` looks at which media type the client named. */
export interface BodyMatchers {
  /** The `Content-Type`, in any letter case. It may have more parameters, and a `*` stands for any text, as in `image/*`. */
  mediaType(expected: ExpectedText): RequestMatcher
  string(expected: ExpectedText): RequestMatcher
  bytes(
    expected: ArrayBufferView | ArrayBuffer | ((bytes: Uint8Array) => unknown) | AsymmetricMatcher,
  ): RequestMatcher
  /** Equal JSON, with keys in any order. */
  json(expected: ExpectedJson): RequestMatcher
  /** As `json`, but objects at any depth may have more keys. Arrays must be as long. */
  jsonContains(expected: ExpectedJson): RequestMatcher
  /** Equal XML, whatever its indentation, comments, prefixes and order of attributes. */
  xml(expected: string, options?: XmlOptions): RequestMatcher
  /** A URL-encoded form with exactly these fields. */
  form(expected: ExpectedForm): RequestMatcher
  /** At least these fields. The values of one name come in this order, perhaps among others. */
  formContains(expected: ExpectedForm): RequestMatcher
  /** A multipart form with exactly these parts. */
  multipartForm(expected: ExpectedForm<ExpectedPart>): RequestMatcher
  /** At least these parts. Those of one name come in this order, perhaps among others. */
  multipartFormContains(expected: ExpectedForm<ExpectedPart>): RequestMatcher
  /** JSON that the schema accepts. */
  schema(schema: StandardSchema): RequestMatcher
  isEmpty(): RequestMatcher
}

/**
 * Matchers for the request's body.
 * @example server.expect(post('/orders')).andExpect(body().json({ sku: 'A-1', id: expect.any(String) }))
 */
export function body(): BodyMatchers {
  refuseExtra('body()', arguments, 0)
  return builder<BodyMatchers>('body()', {
    mediaType(value) {
      const expected = expectedText('body().mediaType()', value)
      return matcher({
        description: 'media type',
        differences({ headers }, scope) {
          const received = headers.get('content-type') ?? undefined
          return compareMediaType({ subject: 'header', path: 'content-type', expected, received }, scope)
        },
      })
    },
    string(value) {
      const expected = expectedText('body().string()', value)
      return bodyCheck(
        'body text',
        'text',
        (request, scope) => compareValue({ subject: 'body', expected, received: request.body.text() }, scope),
        { landmarks: () => landmarksIn('text', expected, (request) => request.body.text()) },
      )
    },
    bytes: bytesCheck,
    json: (value) => jsonCheck('body().json()', value, { allowsExtraKeys: false }),
    jsonContains: (value) => jsonCheck('body().jsonContains()', value, { allowsExtraKeys: true }),
    xml: xmlCheck,
    form: (form) => formCheck('body().form()', form, 'exact'),
    formContains: (form) => formCheck('body().formContains()', form, 'among'),
    multipartForm: (form) => multipartCheck('body().multipartForm()', form, 'exact'),
    multipartFormContains: (form) => multipartCheck('body().multipartFormContains()', form, 'among'),
    schema: schemaCheck,
    isEmpty: () =>
      bodyCheck('empty body', 'empty', (request) => {
        const { length } = request.body.bytes()
        return length
          ? [{ subject: 'body', expected: phrase('empty'), received: phrase(`${length} bytes`) }]
          : NO_DIFFERENCES
      }),
  })
}

function bytesCheck(value: unknown): Check {
  refuseLookalike('body().bytes()', value)
  if (isFlexible(value) && !isRegExp(value) && !isArrayPattern(value)) {
    return bodyCheck('body bytes', 'bytes', (request, scope) =>
      compareValue({ subject: 'body', expected: value, received: request.bytes() }, scope),
    )
  }
  const expected = copyBytes(value) ?? refuse('body().bytes()', 'a Uint8Array or an ArrayBuffer', value)
  return bodyCheck('body bytes', 'bytes', (request) =>
    compareBytes({ subject: 'body', expected, received: request.body.bytes() }),
  )
}

function jsonCheck(where: string, value: unknown, { allowsExtraKeys }: { allowsExtraKeys: boolean }): Check {
  const expected = expectedJson(where, value)
  return bodyCheck(
    'body JSON',
    'JSON',
    (request, { isAirtight }) =>
      compareJson('$', expected, request.body.json(), { isAirtight, allowsExtraKeys }),
    { landmarks: () => landmarksIn('JSON', expected, (request) => request.body.json()) },
  )
}
