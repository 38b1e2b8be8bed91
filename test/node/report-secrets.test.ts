import * as expectwire from 'expectwire'
import type { Matcher } from 'expectwire'
import { allOf, body, createMockServer, header, jsonPath, requestTo, xpath } from 'expectwire'
import { describe, expect, test } from 'vitest'
import { mismatch, posting } from '../support/matching.ts'
import { failureOf, ignore } from '../support/outcomes.ts'

async function allTextOf(matcher: Matcher, init: RequestInit) {
  const { message, report } = await mismatch(allOf(requestTo('/a'), matcher), '/a', init)
  return message + JSON.stringify(report)
}

describe('masking goes by whole words', () => {
  const isShown = async (name: string) =>
    (await allTextOf(body().json({}), posting(JSON.stringify({ [name]: 'the-value' })))).includes('the-value')

  test.for(
    'password newPassword password_confirmation user_passwd pwd accessToken ACCESS_TOKEN csrfmiddlewaretoken X-Amz-Security-Token refresh_tokens tokens apiKey x-apikey APIKey client_secret secretAccessKey private_key JSESSIONID sessionId auth x-auth-key jwt credentials password2 secretkey passwordhash passcode Ocp-Apim-Subscription-Key resetPasswordUrl'.split(
      ' ',
    ),
  )('%s is masked', async (name) => {
    expect(await isShown(name)).toBe(false)
  })

  test.for(
    'max_tokens maxOutputTokens token_type tokenizer nextPageToken continuation_token secretary author authority authProvider passwordPolicy keyword key cookieless token_url tokenSymbol passwordStatus cookieConsent'.split(
      ' ',
    ),
  )('%s is shown', async (name) => {
    expect(await isShown(name)).toBe(true)
  })
})

test.for<[string, Matcher, string]>([
  ['a JSONPath wildcard', jsonPath('$.user.*').value(['wanted-s3cr3t']), '{"user":{"password":"s3cr3t"}}'],
  ['a JSONPath descent', jsonPath('$..*').isString(), '{"user":{"password":"s3cr3t"}}'],
  ['a JSONPath with escapes in the value', jsonPath('$.*').value([1]), '{"password":"s3cr3t\\"\\u00e9\\\\"}'],
  ['a JSONPath into a secret object', jsonPath('$.*.*').value([]), '{"credentials":{"a":"s3cr3t"}}'],
  ['a JSONPath to a key with a space', jsonPath('$.*').value([1]), '{"My API Key":"s3cr3t"}'],
  ['a JSONPath to an aligned value', jsonPath('$.*').value([1]), `{"password":${' '.repeat(20)}"s3cr3t"}`],
  ['an XPath wildcard', xpath('/a/*').string('wanted-s3cr3t'), '<a><password>s3cr3t</password></a>'],
  ['an XPath to an ancestor', xpath('/a').string('x'), '<a><b>ada</b><password>s3cr3t</password></a>'],
  ['an XPath to attributes', xpath('/a/@*').string('x'), '<a token="s3cr3t"/>'],
  ['an XPath function', xpath('concat(/a/*, "!")').string('x'), '<a><pwd>s3cr3t&amp;</pwd></a>'],
  [
    'an XPath that cuts the value',
    xpath('substring(/a/*, 1, 8)').string('x'),
    '<a><pwd>s3cr3t-and-more</pwd></a>',
  ],
  [
    'an XPath to CDATA',
    xpath('//text()').string('x'),
    '<a xmlns:w="u"><w:Password t="1"><![CDATA[s3cr3t]]></w:Password></a>',
  ],
  ['JSON that is cut short', body().json({}), '{"password":"s3cr3t'],
  ['JSON with no quotes', body().json({}), '{password: s3cr3t, "token": s3cr3t}'],
  ['JSON within JSON', body().json({ a: 1 }), JSON.stringify({ a: JSON.stringify({ password: '"s3cr3t' }) })],
  ['a URL within a form', body().string('x'), 'next=%2Fa%3Ftoken%3Ds3cr3t&user%5Bpassword%5D=s3cr3t'],
  ['a RegExp for a secret', body().json({ password: /^wanted-s3cr3t$/ }), '{"password":"s3cr3t"}'],
  [
    'a predicate that asserts',
    body().json({ password: (value: string) => expect(value).toBe('wanted-s3cr3t') }),
    '{"password":"x"}',
  ],
])('a secret stays hidden from %s', async ([, matcher, text]) => {
  expect(await allTextOf(matcher, posting(text))).not.toContain('s3cr3t')
})

test('a selector shows a value that stands beside a secret', async () => {
  const sent = posting('<a><user>ada</user><password>s3cr3t</password></a>')
  expect(await allTextOf(xpath('/a/*[1]').string('bob'), sent)).toContain('received  "ada"')
})

test('the start of a token stays hidden where an assertion cuts it short', async () => {
  const headers = { 'x-api-key': 's3cr3t'.repeat(20) }
  const text = await allTextOf((request) => expect(request.headers.get('x-api-key')).toBe('other'), {
    headers,
  })
  expect(text).toContain("expected '***…' to be 'other'")
})

test('a token stays hidden under another name', async () => {
  const headers = { authorization: 'Bearer s3cr3t-s3cr3t', 'x-user': 's3cr3t-s3cr3t' }
  expect(await allTextOf(header('x-user', 'ada'), { headers })).not.toContain('s3cr3t')
})

describe('a pasted declaration takes what was sent, and nothing else', () => {
  type Sent = [url: string, init?: RequestInit]
  const multipart = (content: BlobPart) => {
    const form = new FormData()
    form.set('title', 'a\nb')
    form.set('password', 's3cr3t')
    form.set('file', new File([content], 'a.bin'))
    return posting(form)
  }

  test.for<[string, Sent, Sent]>([
    ['no query', ['/a'], ['/a?x=1']],
    ['a star', ['/a/*'], ['/a/b']],
    ['a star in a segment', ['/a*b?c=*'], ['/axb?c=d']],
    ['a placeholder', ['/a/:id?q={x}'], ['/a/7?q=1']],
    ['no body', ['/a', posting(null)], ['/a', posting('x')]],
    ['text', ['/a', posting('wait…')], ['/a', posting('go')]],
    ['JSON with an ellipsis', ['/a', posting('{"a":"wait…"}')], ['/a', posting('{"a":"go"}')]],
    [
      'JSON with a secret',
      ['/a', posting('{"auth":{"key":"s3cr3t"}}')],
      ['/a', posting('{"auth":{"key":5}}')],
    ],
    [
      'JSON with a secret in a URL',
      ['/a', posting('{"u":"/b?token=s3cr3t&c=1"}')],
      ['/a', posting('{"u":"/b?token=s3cr3t&c=2"}')],
    ],
    [
      'XML with a secret',
      ['/a', posting('<a n="1"><pwd>s3cr3t</pwd></a>')],
      ['/a', posting('<a n="2"><pwd>s3cr3t</pwd></a>')],
    ],
    [
      'a form',
      ['/a', posting(new URLSearchParams('a=1&a=2&token=s3cr3t'))],
      ['/a', posting(new URLSearchParams('a=1&token=s3cr3t'))],
    ],
    ['multipart', ['/a', multipart(new Uint8Array([255, 1]))], ['/a', multipart(new Uint8Array([254, 1]))]],
    ['bytes', ['/a', posting(new Uint8Array([255, 1]))], ['/a', posting(new Uint8Array([254, 1]))]],
  ])('%s', async ([, sent, other]) => {
    const first = createMockServer()
    await first.fetch(...sent).catch(ignore)
    const { suggestion } = (await failureOf(first)).report.failures[0]!
    expect(suggestion).not.toContain('s3cr3t')
    expect(suggestion).toMatchSnapshot()
    const server = createMockServer({ airtight: true, baseUrl: 'http://localhost' })
    // oxlint-disable-next-line no-implied-eval
    new Function('server', ...Object.keys(expectwire), suggestion!)(server, ...Object.values(expectwire))
    for (const request of [other, sent]) await server.fetch(...request).catch(ignore)
    expect(server.requests.map(({ outcome }) => outcome)).toEqual(['unexpected', 'matched'])
  })
})

test.for<[string, Matcher, RequestInit]>([
  [
    'a first word that is no scheme',
    expectwire.bearerAuth('x'),
    { headers: { authorization: 's3cr3t and-more' } },
  ],
  [
    'a decoded password',
    (request) => expect(atob(request.headers.get('authorization')!.slice(6))).toBe(''),
    { headers: { authorization: `Basic ${btoa('ada:s3cr3t')}` } },
  ],
])('%s stays out of the report', async ([, matcher, init]) => {
  expect(await allTextOf(matcher, init)).not.toContain('s3cr3t')
})

test.for(['/cart;jsessionid=s3cr3t/items', `/q?variables=${encodeURIComponent('{"password":"s3cr3t"}')}`])(
  'the declaration for %s has no credential, and takes the request',
  async (url) => {
    const server = createMockServer()
    await server.fetch(url).catch(ignore)
    const { message, report } = await failureOf(server)
    expect(message).not.toContain('s3cr3t')
    const [, pattern] = /get\("(.*)"\)/.exec(report.failures[0]!.suggestion!)!
    server.reset()
    server.expect(requestTo(pattern!)).andRespond(expectwire.withSuccess())
    await server.fetch(url)
    await server.verify()
  },
)
