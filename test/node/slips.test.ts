import assert from 'node:assert'
import { runInNewContext } from 'node:vm'
import {
  allOf,
  anyOf,
  anything,
  asserting,
  bearerAuth,
  body,
  containing,
  cookie,
  createMockServer,
  get,
  graphql,
  header,
  headerDoesNotExist,
  jsonPath,
  method,
  never,
  not,
  once,
  pathParam,
  post,
  queryParam,
  queryParamCount,
  requestTo,
  unordered,
  withSuccess,
  xpath,
} from 'expectwire'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { matches, mismatch, posting } from '../support/matching.ts'
import { ignore, outcomes } from '../support/outcomes.ts'

const airtight = { airtight: true }
const typo = (request) => request.jsno().admin

async function outcomeOf(matcher, init?, options?) {
  const server = createMockServer(options)
  server.expect(matcher).andRespond(withSuccess())
  await server.fetch('/a', init).catch(ignore)
  return outcomes(server)[0]
}

/** What becomes of a request that a stub would answer, were it not for a `never()`. */
async function outcomeUnderNever(matcher, init?, options?) {
  const server = createMockServer(options)
  server.expect(never(), matcher)
  server.stub(anything()).andRespond(withSuccess())
  await server.fetch('/a', init).catch(ignore)
  return outcomes(server)[0]
}

class Hidden {
  #id = 7
  get id() {
    return this.#id
  }
}

describe('constructors', () => {
  const values = ['', 'x', 0, 5, true, null, [], {}]
  test.for([
    [String, ['', 'x']],
    [runInNewContext('String'), ['', 'x']],
    [Number, [0, 5]],
    [Array, [[]]],
    [Object, [{}]],
    [Boolean, ['x', 5, true, [], {}]],
  ] as const)('%o in JSON', async ([type, accepted]) => {
    for (const matcher of [body().json({ id: type }), jsonPath('$.id').valueSatisfies(type)]) {
      const verdicts = await Promise.all(
        values.map((id) => matches(matcher, '/a', posting(JSON.stringify({ id })))),
      )
      expect(values.filter((_, index) => verdicts[index])).toEqual(accepted)
    }
  })

  test('Number takes text that is a number', async () => {
    const verdicts = ['0', '2.5', 'x', ''].map((page) =>
      matches(queryParam('page', Number), `/a?page=${page}`),
    )
    expect(await Promise.all(verdicts)).toEqual([true, true, false, false])
  })
})

test('slips are refused where they are declared', () => {
  const slips: any[] = [
    () => body().json({ at: Date }),
    () => body().json([Hidden]),
    () => header('a', Array as never),
    () => body().bytes(Uint8Array as never),
    () => body().bytes(/a/ as never),
    () => get(URL as never),
    () => jsonPath('$.a').valueSatisfies(Date),
    () => xpath('/a').nodeCount(/1/ as never),
    () => header('a', Number.NaN),
    () => allOf(get('/a'), String),
    () => body().jsonContains(new Hidden()),
    () => body().jsonContains({ a: Object.create({ id: 7 }) }),
    () => body().formContains(new Hidden() as never),
    () => body().formContains(expect.objectContaining({ a: '1' })),
    () => body().jsonContains({ a: header('a') }),
    () => body().jsonContains({ a: jsonPath('$.a') }),
    () => body().multipartFormContains({ a: body().string('x') as never }),
    () => cookie('a', unordered(['a'])),
    () => unordered('ab' as never),
    () => unordered([undefined as never]),
    () => containing([]),
    () => (containing as any)([1], [2]),
    () => (not as any)(get('/a'), get('/b')),
    () => (post as any)('/a', { id: 7 }),
    () => (body as any)({ id: 7 }),
    () => (headerDoesNotExist as any)('a', 'b'),
    () => (jsonPath('$.a').exists as any)(false),
    () => graphql('query A { a }'),
    () => asserting(get('/a') as never),
    () => body().json({ at: Date.now }),
    () => body().json({ at: new Date('soon') }),
  ]
  const messages = slips.map((declare) => {
    try {
      return declare() && 'accepted'
    } catch (error: any) {
      return error.message
    }
  })
  expect(messages).toMatchInlineSnapshot(`
    [
      "body().json() cannot check a value against the constructor Date. Give a value or a predicate.",
      "body().json() cannot check a value against the constructor Hidden. Give a value or a predicate.",
      "header() cannot check a value against the constructor Array. Give a value or a predicate.",
      "body().bytes() cannot check a value against the constructor Uint8Array. Give a value or a predicate.",
      "body().bytes() needs a Uint8Array or an ArrayBuffer, but got RegExp.",
      "A GET matcher cannot check a value against the constructor URL. Give a value or a predicate.",
      "valueSatisfies() cannot check a value against the constructor Date. Give a value or a predicate.",
      "xpath().nodeCount() needs a whole number from 0 up, but got RegExp.",
      "header() needs text, a RegExp or a predicate, but got NaN.",
      "allOf() needs a finished matcher, such as get('/a'), body().json(…) or a function, but got Function.",
      "body().jsonContains() was given an instance of Hidden with no fields of its own, so nothing of it would be checked. Give a plain object.",
      "body().jsonContains() was given an instance of Object with no fields of its own, so nothing of it would be checked. Give a plain object.",
      "body().formContains() was given an instance of Hidden with no fields of its own, so nothing of it would be checked. Give a plain object.",
      "body().formContains() needs a plain object, URLSearchParams or FormData, but got Object.",
      "body().jsonContains() needs an expected value, but got a matcher of requests. Give that to andExpect().",
      "body().jsonContains() needs an expected value, but got a matcher of requests. Give that to andExpect().",
      "body().multipartFormContains() needs an expected value, but got a matcher of requests. Give that to andExpect().",
      "cookie() needs one text here, not unordered() or containing().",
      "unordered() needs an array of items, but got "ab".",
      "unordered() needs a value for each item, but got undefined.",
      "containing() needs at least one item, or it would accept every array. For that, expect Array.",
      "containing() takes one argument, but got 2. The rest would not be checked.",
      "not() takes one argument, but got 2. The rest would not be checked.",
      "A POST matcher takes one argument, but got 2. The rest would not be checked.",
      "body() takes no arguments, but got 1. The rest would not be checked.",
      "headerDoesNotExist() takes one argument, but got 2. The rest would not be checked.",
      "jsonPath().exists() takes no arguments, but got 1. The rest would not be checked.",
      "graphql() needs an operation's name, not its document, but got "query A { a }".",
      "asserting() needs a function that holds assertions, but got Object.",
      "body().json() was given now without calling it, which would accept every value.",
      "body().json() needs a valid date, but got "Invalid Date".",
    ]
  `)
})

test('a factory can still be given to map()', async () => {
  expect(await matches(anyOf(...['/a', '/b'].map(get)), '/b')).toBe(true)
})

test('an instance stands for its fields, and for those of its getters that were sent', async () => {
  class Order extends Hidden {
    kind = 'order'
    get twin() {
      return new Order()
    }
  }
  expect(await matches(body().json(new Order()), '/a', posting(JSON.stringify(new Order())))).toBe(true)
  for (const [id, isMatch] of [
    [7, true],
    [8, false],
  ] as const) {
    expect(
      await matches(body().jsonContains(new Order()), '/a', posting(`{"kind":"order","id":${id}}`)),
    ).toBe(isMatch)
    expect(
      await matches(body().formContains(new Order() as never), '/a', posting(`kind=order&id=${id}`)),
    ).toBe(isMatch)
  }
})

test.for([
  ['an empty list of values', body().formContains({ tag: [] }), 'a=1', 'tag=1'],
  ['undefined', body().jsonContains({ id: undefined }), '{}', '{"id":1}'],
  ['a schema as a value', body().json({ id: z.number() }), '{"id":1}', '{"id":"1"}'],
  ['safeParse()', (request) => z.number().safeParse(request.json()), '1', '"1"'],
  ['isArray() of no node', jsonPath('$.a[*]').isArray(), '{"a":[1]}', '{}'],
  ['text as a boolean', xpath('string(/a)').booleanValue(true), '<a>true</a>', '<a>no</a>'],
] as Array<[string, any, string, string]>)('%s is checked', async ([, matcher, right, wrong]) => {
  expect(await matches(matcher, '/a', posting(right))).toBe(true)
  expect(await matches(matcher, '/a', posting(wrong))).toBe(false)
})

test('a predicate cannot change what the next matcher sees', async () => {
  const matcher = allOf(
    body().json((list) => list.sort()),
    body().json([1, 2]),
  )
  expect(await matches(matcher, '/a', posting('[2,1]'))).toBe(false)
})

test('a function that gives no verdict is an error', async () => {
  const causes = new Set()
  for (const matcher of [
    allOf(post('/a'), body),
    anything,
    never,
    once,
    Reflect.get(body(), 'isEmpty'),
    () => jsonPath('$.a'),
    () => [header('a')],
    () => [true, header('a')],
    () => withSuccess(),
    () => new Response(),
    body().json(withSuccess),
    () => (request) => request.method === 'GET',
    () => new Error('wrong'),
    asserting(() => header('a')),
    body().json(() => expect.any(Number)),
    body().json(() => /x/),
    jsonPath('$').valueSatisfies(async () => expect.any(String)),
  ] as any[]) {
    for (const declared of [matcher, not(matcher)]) {
      const [failure] = (await mismatch(declared, '/a', posting('1'))).report.failures
      expect(failure!.kind).toBe('error')
      causes.add(failure!.cause)
    }
  }
  expect([...causes]).toMatchInlineSnapshot(`
    [
      "body() was given as a matcher without being called. Call it, and pass what it makes",
      "anything() was given as a matcher without being called. Call it, and pass what it makes",
      "never() was given as a matcher without being called. Call it, and pass what it makes",
      "once() was given as a matcher without being called. Call it, and pass what it makes",
      "body().isEmpty() was given as a matcher without being called. Call it, and pass what it makes",
      "a function returned a matcher instead of a verdict. If the function makes matchers, call it and pass what it makes; otherwise return true or false",
      "a function returned a response instead of a verdict. Give it to andRespond()",
      "a function returned a Function instead of a verdict. If the function makes matchers, call it and pass what it makes; otherwise return true or false",
      "a function returned an Error instead of a verdict. Throw it",
      "a function returned a RegExp instead of a verdict. If the function makes matchers, call it and pass what it makes; otherwise return true or false",
    ]
  `)
})

describe('could not tell', () => {
  const admin = jsonPath('$.admin').value(true)

  test.for([
    ['JSON that is cut short', admin, posting('{"admin":tr')],
    ['JSON under the wrong media type', admin, posting('{"admin":tr', { 'content-type': 'text/html' })],
    ['XML that is cut short', xpath('/a').exists(), posting('<a>')],
    [
      'a form that is sent as JSON',
      body().formContains({ admin: 1 }),
      posting('admin=1', { 'content-type': 'application/json' }),
    ],
    ['parts that are sent as text', body().multipartFormContains({ a: '1' }), posting('--b\r\n')],
    ['bad gzip', body().string('x'), posting('x', { 'content-encoding': 'gzip' })],
    [
      'multipart with no end',
      body().multipartFormContains({ a: '1' }),
      posting('--b', { 'content-type': 'multipart/form-data; boundary=b' }),
    ],
    ['a GraphQL document that is cut short', graphql('A'), posting('{"query":"query A {"}')],
    ['a custom matcher that reads the body', (request) => request.json().admin === true, posting('{')],
  ] as Array<[string, any, any]>)('%s passes no negation', async ([, matcher, init]) => {
    for (const negated of [
      not(matcher),
      not(not(matcher)),
      not(anyOf(get('/b'), matcher, get('/c'))),
      not(allOf(post('/a'), matcher)),
    ])
      expect(await outcomeOf(negated, init)).not.toBe('matched')
    expect(await outcomeUnderNever(matcher, init)).toBe('error')
  })

  test('a sure answer beside it decides', async () => {
    const broken = posting('{')
    expect(await outcomeOf(anyOf(admin, typo, post('/a')), broken)).toBe('matched')
    expect(await outcomeOf(not(allOf(admin, not(typo), get('/b'))), broken)).toBe('matched')
  })

  test('a body that is empty, or plainly something else, surely does not match', async () => {
    for (const sent of [
      null,
      new URLSearchParams('a=1'),
      new Blob([new Uint8Array([0x89, 0xff])], { type: 'image/png' }),
    ])
      expect(await outcomeUnderNever(anyOf(admin, xpath('/a').exists()), posting(sent))).toBe('stubbed')
  })

  test.for([
    ['a custom matcher', typo],
    ['an async one', async (request) => typo(request)],
    ['a misspelt assertion', () => (expect(1) as any).toBee(2)],
    ['a factory that was not called', header],
    ['a predicate', body().jsonContains({ a: typo })],
    ['an item', jsonPath('$.list').value(containing([typo]))],
    ['valueSatisfies()', jsonPath('$.a').valueSatisfies(typo)],
    ['a URL predicate', requestTo(typo)],
  ] as Array<[string, any]>)('a bug in %s is an error under not() and never()', async ([, matcher]) => {
    const init = posting('{"a":1,"list":[1]}')
    expect(await outcomeOf(matcher, init)).toBe('unexpected')
    expect(await outcomeOf(not(matcher), init)).toBe('error')
    expect(await outcomeOf(not(anyOf(matcher, get('/b'))), init)).toBe('error')
    expect(await outcomeUnderNever(matcher, init)).toBe('error')
  })

  test('the error names the bug', async () => {
    const causes = [typo, header('a', typo)].map(async (matcher) => {
      return (await mismatch(not(matcher), '/a', { headers: { a: '1' } })).report.failures[0]!.cause
    })
    expect(await Promise.all(causes)).toMatchInlineSnapshot(`
      [
        "not (custom matcher typo) could not tell. Its function threw: TypeError: request.jsno is not a function",
        "not (header a) could not tell. The predicate threw: TypeError: request.jsno is not a function",
      ]
    `)
  })

  test('a failed assertion is a sure mismatch', async () => {
    for (const failing of [
      () => expect(1).toBe(2),
      () => assert.equal(1, 2),
      () => z.string().parse(1),
      () => Promise.reject(new Error('no')),
    ]) {
      expect(await outcomeOf(not(failing))).toBe('matched')
      expect(await outcomeUnderNever(failing)).toBe('stubbed')
    }
  })

  test('a misspelt placeholder passes no negation', async () => {
    const { report } = await mismatch(allOf(get('/users/{id}'), not(pathParam('ID', '7'))), '/users/7')
    expect(report.failures[0]!.hints).toContain('The URL pattern has no placeholder named ID.')
  })
})

describe('a function that returns nothing', () => {
  const init = posting('{"query":"query A { a }"}', { a: '1', cookie: 'a=1', authorization: 'Bearer 1' })

  test.for([
    (test) => test,
    method,
    bearerAuth,
    queryParamCount,
    graphql,
    (test) => header('a', test),
    (test) => cookie('a', test),
    (test) => body().string(test),
    (test) => body().bytes(test),
    (test) => body().mediaType(test),
    (test) => body().json({ query: test }),
    (test) => jsonPath('$.*').value(unordered([test])),
    (test) => jsonPath('$').valueSatisfies(test),
  ] as any[])('accepts by default, and with airtight only through asserting() (%#)', async (make) => {
    expect(await outcomeOf(make(ignore), init)).toBe('matched')
    expect((await mismatch(allOf(post('/a'), make(ignore)), '/a', init, airtight)).message).toContain(
      'asserting()',
    )
    expect(await outcomeOf(not(make(ignore)), init, airtight)).toBe('unexpected')
    for (const options of [{}, airtight]) {
      expect(await outcomeOf(make(asserting(ignore)), init, options)).toBe('matched')
      expect(await outcomeOf(make(asserting(() => expect(1).toBe(2))), init, options)).toBe('unexpected')
    }
  })

  test('the report says what to do', async () => {
    const { report } = await mismatch(
      allOf(get('/a'), async () => {}),
      '/a',
      {},
      airtight,
    )
    expect(report.failures[0]!.differences).toMatchInlineSnapshot(`
      [
        {
          "expected": "a match",
          "received": "it returned nothing. With airtight, return true or false, or wrap a function that only asserts in asserting()",
          "subject": "custom matcher",
        },
      ]
    `)
  })

  test('asserting() waits for an async function', async () => {
    expect(
      await outcomeOf(
        asserting(async () => {}),
        {},
        airtight,
      ),
    ).toBe('matched')
    expect(
      await outcomeOf(
        asserting(async () => expect(1).toBe(2)),
        {},
        airtight,
      ),
    ).toBe('unexpected')
  })

  test('with airtight, no falsy result accepts', async () => {
    expect(await outcomeOf((request) => request.text().length)).toBe('matched')
    expect(await outcomeOf((request) => request.text().length, {}, airtight)).toBe('unexpected')
  })
})

test('named groups are decoded, and only a choice that matched gives parameters', async () => {
  const server = createMockServer()
  const choice = anyOf(post('/u/{other}'), get(/\/u\/(?<name>[^?]+)\?q=(?<q>.+)/))
  server.expect(choice).andRespond(withSuccess())
  await server.fetch('/u/caf%C3%A9+%2525?q=a+b%2B')
  expect(server.requests[0]!.params).toEqual({ name: 'café+%25', q: 'a b+' })
})

test('an async negation leaves the parameters that a later part captures', async () => {
  const matcher = anyOf(
    allOf(
      not(async () => false),
      get('/u/{id}'),
    ),
  )
  expect(
    await matches(
      allOf(matcher, (request) => request.params.id === '7'),
      '/u/7',
    ),
  ).toBe(true)
})

test("the failed result of a matcher of Jest's kind is a mismatch", async () => {
  const result = (pass: boolean) => () => ({ pass, message: () => 'no' })
  expect(await matches(result(true), '/a')).toBe(true)
  expect(await matches(result(false), '/a')).toBe(false)
})

test.for([Array, Boolean, expect.anything(), expect.any(Array)])(
  'a value that takes every list wants a JSONPath to select something: %#',
  async (value) => {
    expect(await matches(jsonPath('$..id').value(value), '/a', posting('[{"id":1}]'))).toBe(true)
    expect(await matches(jsonPath('$..id').value(value), '/a', posting('[{"di":1}]'))).toBe(false)
  },
)

test.for([
  'query A($a: Int, $a: Int) { x(a: $a) }',
  'query A { x(a: 1, a: 2) }',
  'query A { x(a: { b: 1, b: 2 }) }',
])('no server runs %s', async (query) => {
  const { report } = await mismatch(graphql('A'), '/a', posting(JSON.stringify({ query })))
  expect(report.failures[0]!.differences[0]!.received).toMatch(/^a request that gives the .* twice$/)
})
