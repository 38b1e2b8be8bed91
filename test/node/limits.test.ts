import { gzipSync } from 'node:zlib'
import {
  allOf,
  anything,
  body,
  createMockServer,
  get,
  jsonPath,
  min,
  not,
  post,
  withSuccess,
  xpath,
} from 'expectwire'
import { expect, test } from 'vitest'
import { matches, mismatch, posting } from '../support/matching.ts'
import { failureKinds, failureOf, ignore } from '../support/outcomes.ts'
import { runScript } from '../support/run-node.ts'

const nested = (depth: number) => '['.repeat(depth) + ']'.repeat(depth)

test.for([
  ['text', anything(), posting('é'.repeat(51)), 'limits.bodyBytes'],
  ['a Blob', anything(), posting(new Blob(['x'.repeat(101)])), 'limits.bodyBytes'],
  [
    'gzip',
    anything(),
    posting(gzipSync('x'.repeat(101)), { 'content-encoding': 'gzip' }),
    'after decompression. Raise limits.bodyBytes',
  ],
  ['JSON', not(body().json([])), posting(nested(4)), 'limits.nestingDepth'],
  ['JSON in a custom matcher', (request) => request.json(), posting(nested(4)), 'limits.nestingDepth'],
  ['XML', xpath('/b').doesNotExist(), posting('<a><a><a><a/></a></a></a>'), 'limits.nestingDepth'],
  ['a matcher that hangs', () => new Promise(ignore), {}, 'limits.waitMs'],
] as Array<[string, Parameters<typeof mismatch>[0], RequestInit, string]>)(
  '%s past a limit is an error that names the option',
  async ([, matcher, init, text]) => {
    const { report } = await mismatch(matcher, '/a', init, {
      limits: { bodyBytes: 100, nestingDepth: 3, waitMs: 20 },
    })
    expect(report.failures[0]).toMatchObject({ kind: 'error', cause: expect.stringContaining(text) })
  },
)

test('what is at a limit passes', async () => {
  expect(await matches(anything(), '/a', posting('é'.repeat(50)), { limits: { bodyBytes: 100 } })).toBe(true)
  expect(await matches(body().json(JSON.parse(nested(512))), '/a', posting(nested(512)))).toBe(true)
  expect(await matches(body().json('['.repeat(600)), '/a', posting(JSON.stringify('['.repeat(600))))).toBe(
    true,
  )
})

test('a matcher that hangs holds up later requests only until its limit', async () => {
  const server = createMockServer({ order: 'unordered', limits: { waitMs: 20 } })
  server.stub(allOf(get('/a'), () => new Promise(ignore))).andRespond(withSuccess())
  server.expect(get('/b')).andRespond(withSuccess())
  const results = await Promise.allSettled([server.fetch('/a'), server.fetch('/b')])
  expect(results.map(({ status }) => status)).toEqual(['rejected', 'fulfilled'])
  expect(await failureKinds(server)).toEqual(['error'])
})

test('bombs are refused under a cap on memory', async () => {
  const { stdout, stderr } = await runScript(
    `import { constants, deflateRawSync } from 'node:zlib'
    import { anything, body, createMockServer, withSuccess } from 'expectwire'
    const megabyte = Buffer.alloc(2 ** 20)
    const entities = Array.from({ length: 30 }, (_, n) => '<!ENTITY e' + (n + 1) + ' "' + ('&e' + n + ';').repeat(10) + '">').join('')
    const attempts = [
      [anything(), { body: Buffer.concat(Array(4096).fill(deflateRawSync(megabyte, { finishFlush: constants.Z_FULL_FLUSH }))), headers: { 'content-encoding': 'deflate' } }],
      [anything(), { body: new ReadableStream({ pull: (controller) => controller.enqueue(megabyte) }), duplex: 'half' }],
      [body().json([]), { body: '['.repeat(20e6) }],
      [body().xml('<a/>'), { body: '<a>'.repeat(5e6) }],
      [body().xml('<a/>'), { body: '<!DOCTYPE a [<!ENTITY e0 "x">' + entities + ']><a>&e30;</a>' }],
    ]
    const causes = []
    for (const [matcher, init] of attempts) {
      const server = createMockServer()
      server.expect(matcher).andRespond(withSuccess())
      const [{ cause, differences }] = await server.fetch('/a', { method: 'POST', ...init }).catch((error) => error.report.failures)
      causes.push(cause ?? differences[0].received)
    }
    console.log(JSON.stringify({ causes, megabytes: process.resourceUsage().maxRSS / 1024 }))`,
    ['--max-old-space-size=128'],
  )
  expect(stderr).toBe('')
  const { causes, megabytes } = JSON.parse(stdout)
  expect(causes).toEqual(
    [
      /after decompression/,
      /limits.bodyBytes/,
      /limits.nestingDepth/,
      /limits.nestingDepth/,
      /not expanded/,
    ].map((cause) => expect.stringMatching(cause)),
  )
  expect(megabytes).toBeLessThan(600)
})

test('a mismatch in 10 MB of JSON, or among 50,000 XML siblings, gives a short report', async () => {
  const items = Array.from({ length: 200_000 }, (_, id) => ({ id, text: 'x'.repeat(30) }))
  const json = await mismatch(
    allOf(post('/a'), jsonPath('$.items[*].id').value([]), body().string('x')),
    '/a',
    posting(JSON.stringify({ items })),
  )
  expect(json.report.failures[0]!.moreDifferences).toBe(199_901)
  const xml = await mismatch(
    allOf(post('/a'), xpath('//n').nodeCount(1), body().xml('<a/>')),
    '/a',
    posting(`<a>${'<n/>'.repeat(50_000)}</a>`),
  )
  expect(xml.message).toContain('received  50000')
  expect(Math.max(json.message.length, xml.message.length)).toBeLessThan(10_000)
})

test('the journal drops old requests, and keeps counts and failures', async () => {
  const server = createMockServer({ limits: { journalRequests: 3, journalBytes: 100 } })
  server.expect(min(200), post('/a')).andRespond(withSuccess())
  for (let index = 0; index < 150; index++) await server.fetch('/wrong').catch(ignore)
  for (let index = 0; index < 200; index++) await server.fetch(`/a?${index}`, posting('x'))
  expect(server.requests.map(({ url }) => url.search)).toEqual(['?197', '?198', '?199'])
  for (const size of [60, 70]) await server.fetch('/a', posting('x'.repeat(size)))
  expect(server.requests.map((request) => request.text().length)).toEqual([70])
  const { report, message } = await failureOf(server)
  expect(report.failures.map(({ kind }) => kind)).toEqual(Array(150).fill('unexpected'))
  expect(message).toContain('… 351 more')
})
