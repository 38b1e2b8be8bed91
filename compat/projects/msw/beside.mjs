// Binding while another tool intercepts. Unless KIND is idle, that tool has a reply of its own for the same URL.
import assert from 'node:assert/strict'
import http from 'node:http'
import https from 'node:https'
import { text } from 'node:stream/consumers'
import { get, times, withRealResponse, withSuccess } from 'expectwire'
import { intercept } from 'expectwire/node'

const { TOOL, KIND, REAL_ORIGIN } = process.env
const url = `${REAL_ORIGIN}/a`
const secureUrl = url.replace('http', 'https')
const answered = KIND === 'idle' ? [] : [url, secureUrl]

async function startTool() {
  if (TOOL.startsWith('nock')) {
    const { default: nock } = await import(TOOL)
    for (const each of answered) nock(new URL(each).origin).persist().get('/a').reply(200, 'theirs')
    return
  }
  const msw = await import(TOOL)
  const { setupServer } = await import(`${TOOL}/node`)
  setupServer(...answered.map((each) => msw.http.get(each, () => new Response('theirs')))).listen()
}

/** `send` makes a request with the given callback. */
const load = (send) => new Promise((resolve, reject) => send(resolve).on('error', reject)).then(text)

if (KIND === 'late') {
  await intercept(async (server) => {
    await startTool()
    server.expect(get(url)).andRespond(withSuccess('ours'))
    await load((done) => http.get(url, done))
  })
}

await startTool()
await intercept(async (server) => {
  const { hostname, port } = new URL(url)
  server.expect(times(3), get(url)).andRespond(withSuccess('ours'))
  server.expect(times(2), get(secureUrl)).andRespond(withSuccess('ours'))
  const answers = [
    await (await fetch(url)).text(),
    await load((done) => http.get(url, done)),
    await load((done) => http.request(new URL(url), { method: 'GET' }, done).end()),
    await load((done) => https.get(secureUrl, done)),
    await load((done) => https.request({ hostname, port, path: '/a' }, done).end()),
  ]
  assert.deepEqual(new Set(answers), new Set(['ours']))

  if (KIND !== 'idle') return
  server.expect(get('/allowed')).andRespond(withRealResponse())
  assert.equal(await load((done) => http.get(`${REAL_ORIGIN}/allowed`, done)), 'real')
})

if (KIND === 'answers') assert.equal(await load((done) => http.get(url, done)), 'theirs')
