// nodeProcess() while another tool intercepts. It must work, or refuse at once with that tool's name.
import assert from 'node:assert/strict'
import http from 'node:http'
import { text } from 'node:stream/consumers'
import { get, times, withSuccess } from 'expectwire'
import { intercept } from 'expectwire/node'

const { TOOL, REAL_ORIGIN } = process.env
if (TOOL.startsWith('nock')) await import(TOOL)
else (await import(`${TOOL}/node`)).setupServer().listen()

await intercept(async (server) => {
  server.expect(times(2), get('/a')).andRespond(withSuccess('ours'))
  assert.equal(await (await fetch(`${REAL_ORIGIN}/a`)).text(), 'ours')
  const response = await new Promise((resolve, reject) =>
    http.get(`${REAL_ORIGIN}/a`, resolve).on('error', reject),
  )
  assert.equal(await text(response), 'ours')
}).then(
  () => console.log('works'),
  (error) => console.log(`${error.name}: ${error.message}`),
)
