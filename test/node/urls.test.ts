import {
  allOf,
  anyOf,
  createMockServer,
  del,
  get,
  head,
  matrixParam,
  method,
  options,
  patch,
  pathParam,
  post,
  put,
  queryParam,
  queryParamCount,
  queryParamDoesNotExist,
  requestTo,
  withSuccess,
} from 'expectwire'
import { expect, test } from 'vitest'
import { matches } from '../support/matching.ts'

test.for<[string | URL | RegExp, string, boolean]>([
  ['/a', 'https://any.test/a?ignored=1', true],
  ['a', '/a', true],
  ['/a', '/a/', false],
  ['/a', '/A', false],
  ['/a', '/a#fragment', true],
  ['/', 'https://any.test', true],
  ['/Users(1)', '/Users(1)', true],
  ['/a.b', '/axb', false],
  ['/v1/doc:hide', '/v1/doc:hide', true],
  ['/v1/doc:hide', '/v1/doc:show', false],
  ['/v1/{doc}:hide', '/v1/x:y:hide', true],
  ['/v1/{doc}:hide', '/v1/:hide', false],
  ['/users/:id', '/users/7', true],
  ['/users/:id', '/users/', false],
  ['/users/:id.json', '/users/7.xml', false],
  ['/users/{id}', '/users/7/orders', false],
  ['/a/*/c', '/a/b/c', true],
  ['/a/*/c', '/a/b/b/c', false],
  ['/a/*', '/a/b/c', true],
  ['/a/*', '/a', false],
  ['/a*', '/ab', false],
  ['/café', '/caf%C3%A9', true],
  ['/caf%c3%a9', '/café', true],
  ['/a b', '/a%20b', true],
  ['/a/b', '/a%2Fb', false],
  ['/a%2Fb', '/a/b', false],
  ['/%FF', '/%FE', false],
  ['/100%', '/100%', true],
  ['/a/../b', '/b', true],
  ['HTTPS://Shop.Test:443/a', 'https://shop.test/a', true],
  ['https://bücher.test/a', 'https://xn--bcher-kva.test/a', true],
  ['https://shop.test/a', 'http://shop.test/a', false],
  ['https://shop.test/a', 'https://shop.test:8443/a', false],
  ['https://{tenant}.shop.test/a', 'https://one.shop.test/a', true],
  ['https://*.shop.test/a', 'https://one.shop.test.other.test/a', false],
  ['/a?x=1&y=2', '/a?y=2&x=1', true],
  ['/a?x=1', '/a?x=1&y=2', false],
  ['/a?x=1', '/a', false],
  ['/a?', '/a?x=1', false],
  ['/a?t=1&t=2', '/a?t=2&t=1', true],
  ['/a?t=1&t=2', '/a?t=1&t=1', false],
  ['/a?t=1&t=2', '/a?t=1', false],
  ['/a?q=a b', '/a?q=a+b', true],
  ['/a?q=%2520', '/a?q=%20', false],
  ['/a?id={id}', '/a?id=7', true],
  [new URL('https://shop.test/:id/*?a=1'), 'https://shop.test/:id/*?a=1', true],
  [new URL('https://shop.test/:id'), 'https://shop.test/7', false],
  [/^\/users\/\d+$/g, '/users/7', true],
  [/shop\.test\/users/, 'https://shop.test/users', true],
  [/^\/users$/, '/users/7', false],
])('%s against %s: %s', async ([pattern, url, expected]) => {
  expect(await matches(get(pattern), url)).toBe(expected)
})

test('a path goes under the path of baseUrl', async () => {
  const options = { baseUrl: 'https://shop.test/api/' }
  expect(await matches(get('/a'), 'https://shop.test/api/a', {}, options)).toBe(true)
  expect(await matches(anyOf(get('a')), '/a', {}, options)).toBe(true)
  expect(await matches(get('/a'), 'https://shop.test/a', {}, options)).toBe(false)
  expect(await matches(get('/a'), 'https://other.test/api/a', {}, options)).toBe(false)
  expect(await matches(get('https://other.test/a'), 'https://other.test/a', {}, options)).toBe(true)
  expect(await matches(get('/a'), 'https://any.test/api/a', {}, { baseUrl: '/api' })).toBe(true)
})

test('parameters are decoded, and reach matchers, responses and the journal', async () => {
  const server = createMockServer()
  const expectation = server
    .expect(pathParam('id', 'a/b'))
    .andExpect(get('/users/{id}/:tab'))
    .andExpect(({ params }) => params.tab === 'é')
    .andRespond(({ params }) => withSuccess(params))
  server.expect(get(/\/x\/(?<n>\d+)/)).andRespond(({ params }) => withSuccess(params))
  expect(await (await server.fetch('/users/a%2Fb/é')).json()).toEqual({ id: 'a/b', tab: 'é' })
  expect(await (await server.fetch('/x/7')).json()).toEqual({ n: '7' })
  expect(expectation.requests.map(({ params }) => params)).toEqual([{ id: 'a/b', tab: 'é' }])
})

test('each method matcher takes its method alone', async () => {
  const matchers = { GET: get, POST: post, PUT: put, PATCH: patch, DELETE: del, HEAD: head, OPTIONS: options }
  for (const [name, matcher] of Object.entries(matchers)) {
    for (const sent of Object.keys(matchers))
      expect(await matches(matcher('/a'), '/a', { method: sent })).toBe(sent === name)
  }
  expect(await matches(allOf(method('purge'), requestTo('/a')), '/a', { method: 'PURGE' })).toBe(true)
  expect(await matches(method(/^P/), '/a')).toBe(false)
})

test('matrix parameters count as path unless a matcher asks for them', async () => {
  expect(
    await matches(allOf(get('/cars/new'), matrixParam('colour', 'dark red')), '/cars;colour=dark%20red/new'),
  ).toBe(true)
  expect(await matches(allOf(get('/cars'), matrixParam('colour', 'red')), '/cars;colour=blue')).toBe(false)
  expect(await matches(get('/cars'), '/cars;colour=red')).toBe(false)
})

test.for([
  [queryParam('t', 'a,b'), 't=a&t=b', false],
  [queryParam('t', 'a', 'b'), 't=a&t=b&t=c', true],
  [queryParam('t', 'b'), 't=a&t=b', false],
  [queryParam('q', '(a b)'), 'q=%28a+b%29', true],
  [queryParam('q', '(a b)'), 'q=(a%20b)', true],
  [queryParam('q', 'a b'), 'q=a%2Bb', false],
  [queryParam('q'), 'q', true],
  [queryParam('q'), 'r=1', false],
  [queryParam('n', 2), 'n=2', true],
  [queryParam('n', /^\d$/, (value) => value === 'x'), 'n=2&n=x', true],
  [queryParam('n', expect.any(String)), '', false],
  [queryParam('__proto__', '1'), '__proto__=1', true],
  [queryParamDoesNotExist('q'), 'q=', false],
  [queryParamDoesNotExist('q'), 'r=', true],
  [queryParamCount(2), 'a=1&a=2&b=3', true],
  [queryParamCount(3), 'a=1&a=2&b=3', false],
] as const)('query case %#', async ([matcher, query, expected]) => {
  expect(await matches(matcher, `/a?${query}`)).toBe(expected)
})

test.for([
  ['', /empty/],
  [' /a', /white space/],
  ['localhost:3000/a', /http:\/\//],
  ['https:/shop.test', /http:\/\//],
  ['ftp://shop.test/a', /http/],
  ['https://sh op.test/a', /invalid host/],
  ['/{id}/{id}', /twice/],
  ['https://user:hunter2@shop.test/', /"https:\/\/\*\*\*@shop.test\/" has credentials/],
  [undefined, /needs a URL/],
] as const)('the pattern %j is refused where it is declared', ([pattern, message]) => {
  expect(() => get(pattern as string)).toThrow(message)
})
