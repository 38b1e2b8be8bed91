// What a test leaves behind is refused, and the hooks' own requests pass. Only /allowed may reach the real server.
const assert = require('node:assert/strict')
const http = require('node:http')
const { get, withHang, withSuccess } = require('expectwire')
const { useMockServer } = require('expectwire/hooks')

const runner = process.env.RUNNER ? require(process.env.RUNNER) : globalThis
const { describe, it, before = runner.beforeAll, after = runner.afterAll } = runner
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms))

const clients = [
  async (path) => (await fetch(process.env.REAL_ORIGIN + path)).text(),
  (path) =>
    new Promise((resolve, reject) => {
      const read = (response) => response.on('data', (chunk) => resolve(String(chunk)))
      http.get(process.env.REAL_ORIGIN + path, read).on('error', reject)
    }),
]
const leftovers = []

async function checkFromHook() {
  for (const outcome of await Promise.all(leftovers)) assert.match(outcome, /mock server was closed/)
  for (const client of clients) assert.equal(await client('/allowed'), 'real')
}

for (const name of ['first', 'second']) {
  describe(name, () => {
    const server = useMockServer({}, runner)
    before(checkFromHook)
    after(checkFromHook)

    it('leaves a timer and a retry', async () => {
      server.stub(get('/held')).andRespond(withHang())
      for (const client of clients) {
        const retry = async () => {
          await sleep(10)
          return client('/retried')
        }
        const left = [sleep(500).then(() => client('/late')), client('/held').catch(retry)]
        leftovers.push(...left.map((request) => request.catch((error) => (error.cause ?? error).message)))
      }
    })

    it('is not disturbed by them', async () => {
      server.stub(get('/mine')).andRespond(withSuccess('mine'))
      await sleep(30)
      for (const client of clients) assert.equal(await client('/mine'), 'mine')
    })
  })
}
