import * as wire from 'expectwire'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { matches, mismatch, posting } from '../support/matching.ts'

const { allOf, anyOf, body, containing, jsonPath, not, requestTo, unordered, xpath } = wire

// Each case has a matcher, and sends a request that holds one word in the place that the matcher
// names. With the right word it must match. With another it must not, and the report must show that.

const word = fc.stringMatching(/^[a-z]{3,8}$/)
const scenes = fc.record({
  name: word.map((text) => `n${text}x`),
  right: word.map((text) => `r${text}`),
  wrong: word.map((text) => `w${text}`),
  others: fc.uniqueArray(
    word.map((text) => `o${text}x`),
    { minLength: 1, maxLength: 11 },
  ),
  at: fc.nat(),
  nesting: fc.array(fc.boolean(), { maxLength: 3 }),
  kind: fc.nat(4),
})

function stage({ name, right, wrong, others, at, nesting, kind }) {
  const kinds = [
    right,
    new RegExp(`^${right}$`),
    (text) => text === right,
    expect.stringMatching(`^${right}$`),
    wire.asserting((text) => expect(text).toBe(right)),
  ]
  const list = (value) => others.toSpliced(at % (others.length + 1), 0, value)
  const record = (value) => ({ ...Object.fromEntries(others.map((other) => [other, other])), [name]: value })
  return {
    name,
    right,
    wrong,
    others,
    list,
    record,
    /** The right word, as one of the kinds of expected value. */
    expected: kinds[kind] as any,
    nested: (value) => nesting.reduce((inner, isList) => (isList ? list(inner) : record(inner)), value),
    fields: (value) => new URLSearchParams(record(value)),
    xml: (inner) =>
      `<r>${others
        .map((other) => `<o>${other}</o>`)
        .toSpliced(at % others.length, 0, inner)
        .join('')}</r>`,
    /** `yes` for the right word, and otherwise `no`. */
    either: (sent, yes, no) => (sent === right ? yes : no),
  }
}

interface Case {
  matcher: any
  send: (sent: string) => RequestInit & { url?: string }
  /** What the differences must show, if not the wrong word. */
  shows?: string
}

const json = (value) => posting(JSON.stringify(value))
function multipart(...entries) {
  const form = new FormData()
  for (const [name, value] of entries) form.append(name, value)
  return posting(form)
}
const route =
  (name, method) =>
  (s): Case => ({
    matcher: Reflect.get(wire, name)(`/shop/{id}/catalogue-of-items?${s.name}=${s.right}`),
    send: (sent) => ({ method, url: `/shop/7/catalogue-of-items?${s.name}=${sent}` }),
  })
const jsonKind =
  (method, yes, no) =>
  (s): Case => ({
    matcher: jsonPath(`$.${s.name}`)[method](),
    send: (sent) => json(s.record(s.either(sent, yes, no))),
    shows: `$.${s.name}`,
  })

const cases: Record<string, (s: ReturnType<typeof stage>) => Case> = {
  get: route('get', 'GET'),
  post: route('post', 'POST'),
  put: route('put', 'PUT'),
  patch: route('patch', 'PATCH'),
  del: route('del', 'DELETE'),
  head: route('head', 'HEAD'),
  options: route('options', 'OPTIONS'),
  requestTo: (s) => ({
    matcher: requestTo(`/shop/catalogue-of-items/${s.right}`),
    send: (sent) => ({ url: `/shop/catalogue-of-items/${sent}` }),
  }),
  'requestTo, origin': (s) => ({
    matcher: requestTo(`https://${s.right}.test/a`),
    send: (sent) => ({ url: `https://${sent}.test/a` }),
  }),
  'requestTo, RegExp': (s) => ({
    matcher: requestTo(new RegExp(`/shop/catalogue-of-items/${s.right}$`)),
    send: (sent) => ({ url: `/shop/catalogue-of-items/${sent}` }),
  }),
  method: (s) => ({
    matcher: wire.method(s.right),
    send: (sent) => ({ method: sent }),
    shows: s.wrong.toUpperCase(),
  }),
  pathParam: (s) => ({
    matcher: allOf(requestTo('/a/{id}'), wire.pathParam('id', s.expected)),
    send: (sent) => ({ url: `/a/${sent}` }),
  }),
  matrixParam: (s) => ({
    matcher: wire.matrixParam(s.name, s.expected),
    send: (sent) => ({ url: `/a;o=1;${s.name}=${sent}` }),
  }),
  queryParam: (s) => ({
    matcher: wire.queryParam(s.name, ...s.list(s.expected)),
    send: (sent) => ({
      url: `/a?${s
        .list(sent)
        .map((value) => `${s.name}=${value}`)
        .join('&')}`,
    }),
  }),
  queryParamDoesNotExist: (s) => ({
    matcher: wire.queryParamDoesNotExist(s.wrong),
    send: (sent) => ({ url: `/a?${sent}=` }),
  }),
  queryParamCount: (s) => ({
    matcher: wire.queryParamCount(s.others.length + 1),
    send: (sent) => ({ url: `/a?${s.fields('')}${s.either(sent, '', '&more')}` }),
    shows: `"received":"${s.others.length + 2}"`,
  }),
  header: (s) => ({
    matcher: wire.header(s.name, s.expected),
    send: (sent) => ({ headers: s.record(sent) }),
  }),
  'header, several values': (s) => ({
    matcher: wire.header(s.name, 'a', s.expected),
    send: (sent) => ({ headers: s.record(`a, ${sent}`) }),
  }),
  headerDoesNotExist: (s) => ({
    matcher: wire.headerDoesNotExist(s.wrong),
    send: (sent) => ({ headers: { [sent]: '' } }),
  }),
  // Credentials are masked, so the report shows their place.
  cookie: (s) => ({
    matcher: wire.cookie(s.name, s.expected),
    send: (sent) => ({ headers: { cookie: String(s.fields(sent)).replaceAll('&', '; ') } }),
    shows: s.name,
  }),
  bearerAuth: (s) => ({
    matcher: wire.bearerAuth(s.expected),
    send: (sent) => ({ headers: { authorization: `Bearer ${sent}` } }),
    shows: 'authorization',
  }),
  basicAuth: (s) => ({
    matcher: wire.basicAuth(s.name, s.expected),
    send: (sent) => ({ headers: { authorization: `Basic ${btoa(`${s.name}:${sent}`)}` } }),
    shows: '(password)',
  }),
  'basicAuth, user': (s) => ({
    matcher: wire.basicAuth(s.expected, s.name),
    send: (sent) => ({ headers: { authorization: `Basic ${btoa(`${sent}:${s.name}`)}` } }),
    shows: '(user)',
  }),

  'body.mediaType': (s) => ({
    matcher: body().mediaType(`application/*+${s.right}`),
    send: (sent) => posting('', { 'content-type': `application/a+${sent}` }),
  }),
  'body.string': (s) => ({ matcher: body().string(s.expected), send: (sent) => posting(sent) }),
  'body.bytes': (s) => ({
    matcher: body().bytes(Buffer.from(s.right)),
    send: (sent) => posting(sent),
    shows: Buffer.from(s.wrong).toString('hex').replace(/..\B/g, '$& '),
  }),
  'body.isEmpty': (s) => ({
    matcher: body().isEmpty(),
    send: (sent) => posting(s.either(sent, '', sent)),
    shows: `${s.wrong.length} bytes`,
  }),
  'body.json': (s) => ({ matcher: body().json(s.nested(s.expected)), send: (sent) => json(s.nested(sent)) }),
  'body.json, a key': (s) => ({
    matcher: body().json(s.nested({ [s.right]: 1 })),
    send: (sent) => json(s.nested({ [sent]: 1 })),
  }),
  'body.json, an item more': (s) => ({
    matcher: body().json(s.nested(s.others)),
    send: (sent) => json(s.nested(s.either(sent, s.others, s.list(sent)))),
  }),
  'body.json, a type': (s) => ({
    matcher: body().json(s.nested(String)),
    send: (sent) => json(s.nested(s.either(sent, sent, [sent]))),
  }),
  'body.jsonContains': (s) => ({
    matcher: body().jsonContains(s.nested({ [s.name]: s.expected })),
    send: (sent) => json(s.nested(s.record(sent))),
  }),
  unordered: (s) => ({
    matcher: body().json(s.nested(unordered(s.list(s.expected)))),
    send: (sent) => json(s.nested(s.list(sent).reverse())),
  }),
  containing: (s) => ({
    matcher: body().json(s.nested(containing([s.right]))),
    send: (sent) => json(s.nested(s.list(sent))),
    shows: s.right,
  }),
  'containing, objects': (s) => ({
    matcher: body().json(containing([s.record(s.expected)])),
    send: (sent) => json(s.list(s.record(sent))),
  }),
  'body.schema': (s) => ({
    matcher: body().schema(z.object({ [s.name]: z.literal(s.right) })),
    send: (sent) => json(s.record(sent)),
  }),
  'body.xml': (s) => ({
    matcher: body().xml(s.xml(`<o>${s.right}</o>`)),
    send: (sent) => posting(s.xml(`<o>${sent}</o>`)),
  }),
  'body.xml, a name': (s) => ({
    matcher: body().xml(s.xml(`<${s.right}/>`)),
    send: (sent) => posting(s.xml(`<${sent}/>`)),
  }),
  'body.xml, a namespace': (s) => ({
    matcher: body().xml(s.xml(`<o xmlns="${s.right}"/>`)),
    send: (sent) => posting(s.xml(`<p:o xmlns:p="${sent}"/>`)),
  }),
  'body.xml, with options': (s) => ({
    matcher: body().xml(`<r><o k="${s.right}"/>${s.xml('')}</r>`, { order: 'any', namespaces: 'ignore' }),
    send: (sent) => posting(`<r xmlns="u">${s.xml('')}<o k="${sent}"/></r>`),
  }),
  'body.form': (s) => ({
    matcher: body().form(s.record(s.expected)),
    send: (sent) => posting(s.fields(sent)),
  }),
  'body.formContains': (s) => ({
    matcher: body().formContains({ [s.name]: s.expected }),
    send: (sent) => posting(s.fields(sent)),
  }),
  'body.formContains, a later field': (s) => ({
    matcher: body().formContains({ a: s.right }),
    send: (sent) =>
      posting(
        s
          .list(sent)
          .map((value) => `a=${value}`)
          .join('&'),
      ),
    shows: s.right,
  }),
  'body.multipartForm': (s) => ({
    matcher: body().multipartForm(s.record(s.expected)),
    send: (sent) => multipart(...s.fields(sent)),
  }),
  'body.multipartFormContains': (s) => ({
    matcher: body().multipartFormContains({ a: { filename: s.expected, content: 'x' } }),
    send: (sent) => multipart(...s.list(new File(['x'], sent)).map((part) => ['a', part])),
  }),

  'jsonPath.value': (s) => ({
    matcher: jsonPath(`$.${s.name}`).value(s.nested(s.expected)),
    send: (sent) => json(s.record(s.nested(sent))),
  }),
  'jsonPath.valueSatisfies': (s) => ({
    matcher: jsonPath(`$.${s.name}`).valueSatisfies(async (value) => value === s.right),
    send: (sent) => json(s.record(sent)),
  }),
  'jsonPath.exists': jsonKind('exists', false, null),
  'jsonPath.doesNotExist': jsonKind('doesNotExist', null, 0),
  'jsonPath.hasJsonPath': jsonKind('hasJsonPath', null, undefined),
  'jsonPath.doesNotHaveJsonPath': jsonKind('doesNotHaveJsonPath', undefined, null),
  'jsonPath.isString': jsonKind('isString', '', 1),
  'jsonPath.isNumber': jsonKind('isNumber', 0, '1'),
  'jsonPath.isBoolean': jsonKind('isBoolean', false, 'true'),
  'jsonPath.isArray': jsonKind('isArray', [], {}),
  'jsonPath.isMap': jsonKind('isMap', {}, []),

  'xpath.exists': (s) => ({
    matcher: xpath(`//${s.right}`).exists(),
    send: (sent) => posting(s.xml(`<${sent}/>`)),
    shows: s.right,
  }),
  'xpath.doesNotExist': (s) => ({
    matcher: xpath(`//${s.wrong}`).doesNotExist(),
    send: (sent) => posting(s.xml(`<${sent}/>`)),
  }),
  'xpath.nodeCount': (s) => ({
    matcher: xpath('//o').nodeCount(s.others.length),
    send: (sent) => posting(s.xml(s.either(sent, '', '<o/>'))),
    shows: `"received":"${s.others.length + 1}"`,
  }),
  'xpath.string': (s) => ({
    matcher: xpath('//@k').string(s.expected),
    send: (sent) => posting(s.xml(`<o k="${sent}"/>`)),
  }),
  'xpath.number': (s) => ({
    matcher: xpath('//n').number(0),
    send: (sent) => posting(s.xml(`<n>${s.either(sent, '0.0', sent)}</n>`)),
  }),
  'xpath.booleanValue': (s) => ({
    matcher: xpath('//n').booleanValue(true),
    send: (sent) => posting(s.xml(`<n>${s.either(sent, 'true', sent)}</n>`)),
  }),
  'xpath.valueSatisfies': (s) => ({
    matcher: xpath('//n').valueSatisfies(([node]) => node.textContent === s.right),
    send: (sent) => posting(s.xml(`<n>${sent}</n>`)),
  }),

  graphql: (s) => ({
    matcher: wire.graphql(s.expected),
    send: (sent) => json({ query: `query ${sent} { a }` }),
  }),
  'graphql, the document': (s) => ({
    matcher: wire.graphql(s.right),
    send: (sent) => json({ operationName: s.right, query: `query ${sent} { a }` }),
  }),
  'graphql, a variable': (s) => ({
    matcher: wire.graphql('A', { v: s.nested(s.expected) }),
    send: (sent) => json({ query: 'query A { a }', variables: { v: s.nested(sent) } }),
  }),

  allOf: (s) => ({
    matcher: allOf(wire.anything(), wire.header('o'), wire.header(s.name, s.expected)),
    send: (sent) => ({ headers: { o: '1', [s.name]: sent } }),
  }),
  anyOf: (s) => ({
    matcher: anyOf(...s.list(s.expected).map((value) => body().string(value))),
    send: (sent) => posting(sent),
  }),
  not: (s) => ({ matcher: not(wire.queryParam(s.wrong)), send: (sent) => ({ url: `/a?${sent}` }) }),
  asserting: (s) => ({
    matcher: wire.asserting((request) => expect(request.text()).toBe(s.right)),
    send: (sent) => posting(sent),
  }),
}

test.for(Object.entries(cases))('%s', async ([name, make]) => {
  await fc.assert(
    fc.asyncProperty(scenes, async (scene) => {
      const { matcher, send, shows = scene.wrong } = make(stage(scene))
      const namesUrl = /^(get|post|put|patch|del|head|options|requestTo|pathParam)\b/.test(name)
      const declared = namesUrl ? matcher : allOf(requestTo('/a'), matcher)
      const [right, wrong] = [send(scene.right), send(scene.wrong)]
      expect(await matches(declared, right.url ?? '/a', right)).toBe(true)
      const { report, message } = await mismatch(declared, wrong.url ?? '/a', wrong)
      const { kind, differences } = report.failures[0]!
      expect(kind).toBe('unexpected')
      expect(JSON.stringify(differences)).toContain(shows)
      for (const { received } of differences) expect(message).toContain(received)
    }),
    { seed: 14, numRuns: 12 },
  )
})

test('every matcher has a case', () => {
  const builders = { body: body(), jsonPath: jsonPath('$'), xpath: xpath('/') }
  const methods = Object.entries(builders).flatMap(([name, builder]) =>
    Object.keys(builder).map((key) => `${name}.${key}`),
  )
  const others =
    /^(with[A-Z]|[A-Z])|^(between|max|min|never|once|times|createMockServer|mswInstance|explore|anything|webSocket|message)$/
  const factories = Object.keys(wire).filter((name) => !others.test(name) && !(name in builders))
  expect([...factories, ...methods].filter((name) => !(name in cases))).toEqual([])
})
