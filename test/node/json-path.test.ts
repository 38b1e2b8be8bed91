import { createMockServer, jsonPath, not, post, type RequestMatcher, withNoContent } from 'expectwire'
import { expect, test } from 'vitest'

/** `match`, or the kind of failure that verification reports. */
async function judge(matcher: RequestMatcher, body: string): Promise<string> {
  const server = createMockServer()
  server.expect(post('/x')).andExpect(matcher).andRespond(withNoContent())
  await Promise.allSettled([server.fetch('/x', { method: 'POST', body })])
  return server.verify().then(
    () => 'match',
    (error) => error.report.failures[0].kind,
  )
}

type Method = (path: ReturnType<typeof jsonPath>) => RequestMatcher

const order = JSON.stringify({
  sku: 'A-1',
  count: 0,
  gift: false,
  note: null,
  tags: ['a'],
  to: { city: 'Oslo' },
})
const paths = ['sku', 'count', 'gift', 'note', 'tags', 'to', 'absent']

const methods: [string, Method, string[]][] = [
  ['value(literal)', (path) => path.value(0), ['count']],
  ['value(null)', (path) => path.value(null), ['note']],
  ['value(RegExp)', (path) => path.value(/^A-/), ['sku']],
  ['value(nested matcher)', (path) => path.value({ city: expect.any(String) }), ['to']],
  ['exists', (path) => path.exists(), ['sku', 'count', 'gift', 'tags', 'to']],
  ['doesNotExist', (path) => path.doesNotExist(), ['note', 'absent']],
  ['hasJsonPath', (path) => path.hasJsonPath(), ['sku', 'count', 'gift', 'note', 'tags', 'to']],
  ['doesNotHaveJsonPath', (path) => path.doesNotHaveJsonPath(), ['absent']],
  ['isString', (path) => path.isString(), ['sku']],
  ['isNumber', (path) => path.isNumber(), ['count']],
  ['isBoolean', (path) => path.isBoolean(), ['gift']],
  ['isArray', (path) => path.isArray(), ['tags']],
  ['isMap', (path) => path.isMap(), ['to']],
  ['valueSatisfies', (path) => path.valueSatisfies((value) => value?.length === 3), ['sku']],
]

test.each(methods)('%s matches just what it should', async (_, method, matching) => {
  const outcomes = await Promise.all(paths.map((path) => judge(method(jsonPath(`$.${path}`)), order)))
  expect(outcomes).toEqual(paths.map((path) => (matching.includes(path) ? 'match' : 'unexpected')))
})

test.each(methods)('%s does not match a body that is not JSON', async (_, method) => {
  expect(await judge(method(jsonPath('$.sku')), '{"sku":')).toBe('unexpected')
})

test('a path that can select several nodes gives a list, even of one', async () => {
  expect(await judge(jsonPath('$.tags[*]').value(['a']), order)).toBe('match')
  expect(await judge(jsonPath('$.tags[*]').value('a'), order)).toBe('unexpected')
})

test("takes jsonpath-plus's forms", async () => {
  expect(await judge(jsonPath('tags.length').value(1), order)).toBe('match')
  expect(await judge(jsonPath('$[?(@.city.startsWith("Os"))]~').value(['to']), order)).toBe('match')
})

test.each([null, 0, false, ''])('takes a root of %j', async (root) => {
  expect(await judge(jsonPath('$').value(root), JSON.stringify(root))).toBe('match')
})

test('never rounds an integer past 2^53', async () => {
  const body = '[{"id":9007199254740993}]'
  expect(await judge(jsonPath('$[?@.id == 9007199254740993]').exists(), body)).toBe('match')
  expect(await judge(jsonPath('$[?@.id == 9007199254740992]').exists(), body)).toBe('unexpected')
  expect(await judge(not(jsonPath('$[?(@.id % 2 === 1)]').exists()), body)).toBe('error')
})

test.each(['$.a[', '$.a[?(@.id=2)]'])('refuses %s where it is declared', (path) => {
  expect(() => jsonPath(path)).toThrow(`Invalid JSONPath "${path}"`)
})
