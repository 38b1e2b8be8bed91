import { xmlDifferences } from '../formats/xml/compare.ts'
import { parseXml } from '../formats/xml/parse.ts'
import { refuse } from '../platform/arguments.ts'
import { copyBytes } from '../platform/bytes.ts'
import { messageOf } from '../platform/errors.ts'
import type { ExpectedForm, ExpectedPart } from './forms.ts'
import { byteDifferences, formCheck, mediaTypeDifferences, multipartCheck } from './forms.ts'
import type { Check, RequestMatcher } from './matcher.ts'
import { bodyCheck, matcher } from './matcher.ts'
import type { StandardSchema } from './schema.ts'
import { schemaCheck } from './schema.ts'
import { compareJson } from './values/compare-json.ts'
import { NO_DIFFERENCES, phrase } from './values/difference.ts'
import type { AsymmetricMatcher, ExpectedJson, ExpectedText } from './values/expected.ts'
import { compareText, expectedJson, expectedText, isFlexible } from './values/expected.ts'

/** The matchers of {@link body}. Only `mediaType` looks at which media type the client named. */
export interface BodyMatchers {
  /** The `Content-Type`, in any letter case. It may have more parameters than `expected` names. */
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
  xml(expected: string): RequestMatcher
  /** A URL-encoded form with exactly these fields. */
  form(expected: ExpectedForm): RequestMatcher
  formContains(expected: ExpectedForm): RequestMatcher
  /** A multipart form with exactly these parts. */
  multipartForm(expected: ExpectedForm<ExpectedPart>): RequestMatcher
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
  return {
    mediaType(value) {
      const expected = expectedText('body().mediaType()', value)
      return matcher({
        description: 'media type',
        differences: ({ headers }) =>
          mediaTypeDifferences('header', 'content-type', expected, headers.get('content-type') ?? undefined),
      })
    },
    string(value) {
      const expected = expectedText('body().string()', value)
      return bodyCheck('body text', 'text', (request) =>
        compareText('body', undefined, expected, request.body.text()),
      )
    },
    bytes(value) {
      const expected = isFlexible(value)
        ? undefined
        : (copyBytes(value) ?? refuse('body().bytes()', 'a Uint8Array or an ArrayBuffer', value))
      return bodyCheck('body bytes', 'bytes', (request) =>
        expected
          ? byteDifferences('body', undefined, expected, request.body.bytes())
          : compareText('body', undefined, value, request.bytes()),
      )
    },
    json: (value) => jsonCheck('body().json()', value, false),
    jsonContains: (value) => jsonCheck('body().jsonContains()', value, true),
    xml: xmlCheck,
    form: (form) => formCheck('body().form()', form, true),
    formContains: (form) => formCheck('body().formContains()', form, false),
    multipartForm: (form) => multipartCheck('body().multipartForm()', form, true),
    multipartFormContains: (form) => multipartCheck('body().multipartFormContains()', form, false),
    schema: schemaCheck,
    isEmpty: () =>
      bodyCheck('empty body', 'empty', (request) => {
        const { length } = request.body.bytes()
        return length
          ? [{ subject: 'body', expected: phrase('empty'), received: phrase(`${length} bytes`) }]
          : NO_DIFFERENCES
      }),
  }
}

function jsonCheck(where: string, value: unknown, allowExtraKeys: boolean): Check {
  const expected = expectedJson(where, value)
  return bodyCheck('body JSON', 'JSON', (request) =>
    compareJson('$', expected, request.body.json(), allowExtraKeys),
  )
}

function xmlCheck(text: string): Check {
  if (typeof text !== 'string') refuse('body().xml()', 'XML as a string', text)
  let expected: Document
  try {
    expected = parseXml(text, Infinity)
  } catch (error) {
    throw new TypeError(`body().xml() was given ${messageOf(error)}`, { cause: error })
  }
  return bodyCheck('body XML', 'XML', (request) =>
    xmlDifferences(expected, request.body.xml()).map((difference) => ({ subject: 'body', ...difference })),
  )
}
