import { existsSync, readFileSync } from 'node:fs'
import { isDeepStrictEqual } from 'node:util'
import { createMockServer, jsonPath, post, type RequestMatcher, withNoContent } from 'expectwire'
import { describe, expect, test } from 'vitest'
import { JSONPATH_SUITE, LACKS_JSONPATH_SUITE } from '../../scripts/outside.ts'

interface Case {
  name: string
  selector: string
  invalid_selector?: true
  document?: unknown
  result?: any[]
  /** Several answers are right where the order of an object's members matters. */
  results?: any[][]
}

const cases: Case[] = existsSync(JSONPATH_SUITE) ? JSON.parse(readFileSync(JSONPATH_SUITE, 'utf8')).tests : []
const valid = cases.filter((entry) => !entry.invalid_selector)
const invalid = cases.filter((entry) => entry.invalid_selector)

/** Invalid in RFC 9535, and documented by jsonpath-plus. */
const EXTENSIONS = ['$..']

/** The standard's singular query, stated apart from the code under test: only names and indexes. */
function isSingular(selector: string): boolean {
  const bare = selector.replace(/'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"/gs, '')
  return !/[*?:,]|\.\./.test(bare)
}

function matcherFor({ selector, result, results }: Case): RequestMatcher {
  const path = jsonPath(selector)
  if (results) return path.valueSatisfies((list) => results.some((right) => isDeepStrictEqual(list, right)))
  if (!isSingular(selector)) return path.value(result!)
  return result!.length ? path.value(result![0]) : path.doesNotHaveJsonPath()
}

test('the RFC 9535 compliance suite is complete', ({ skip }) => {
  skip(!existsSync(JSONPATH_SUITE), LACKS_JSONPATH_SUITE)
  expect([valid.length, invalid.length]).toEqual([456, 247])
})

describe.skipIf(!existsSync(JSONPATH_SUITE))('RFC 9535', () => {
  test.for(valid)('$name', async (entry) => {
    const server = createMockServer()
    server.expect(post('/x')).andExpect(matcherFor(entry)).andRespond(withNoContent())

    const response = await server.fetch('/x', { method: 'POST', body: JSON.stringify(entry.document) })

    expect(response.status).toBe(204)
    await server.verify()
  })

  test("invalid selectors are refused, but for jsonpath-plus's own forms", () => {
    const accepted = invalid.filter(({ selector }) => {
      try {
        return jsonPath(selector)
      } catch (error) {
        expect(error).toBeInstanceOf(TypeError)
        return false
      }
    })
    expect(accepted.map(({ selector }) => selector)).toEqual(EXTENSIONS)
  })
})
