import assert from 'node:assert/strict'
import { get, withHang, withRealResponse, withSuccess } from 'expectwire'
import { intercept } from 'expectwire/node'

/** `load` gives a URL's text, and `first` is the server that its real requests come to: `real`, or a proxy. */
export async function check({ load, real, first }) {
  const { origin } = real
  const failure = await intercept({ passthrough: [get('/free')] }, async (server) => {
    server.expect(get(`${origin}/a`)).andRespond(withSuccess('mocked'), withRealResponse())
    const held = server.stub(get('/held')).andRespond(withHang())
    const before = first.traffic()
    assert.equal(await load(`${origin}/a`), 'mocked')
    await assert.rejects(load(`${origin}/other`))
    load(`${origin}/held`).catch(() => {})
    await held.nextRequest()
    assert.equal(first.traffic(), before)
    assert.deepEqual([await load(`${origin}/a`), await load(`${origin}/free`)], ['real', 'real'])
    assert.ok(first.traffic() > before)
  }).catch((error) => error)
  if (!failure.report) throw failure
  assert.match(failure.message, /^GET \S+\/other matched no expectation/)
  assert.deepEqual(
    real.paths.filter((path) => path !== '/warm'),
    ['/a', '/free'],
  )
}
