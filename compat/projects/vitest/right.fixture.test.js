import { get, withSuccess } from 'expectwire'
import { test } from 'expectwire/vitest'
import { describe, vi } from 'vitest'
import cases from './cases.cjs'

for (const [name, run] of Object.entries(cases.right)) test(name, ({ server }) => run(server))
test('fake timers', ({ server }) => cases.withFakeTimers(vi)(server))

test('a test that skips itself is not verified', ({ server, skip }) => {
  void cases.wrong['makes no call'](server)
  skip()
})

describe('options for a suite', () => {
  test[test.override ? 'override' : 'scoped']({
    serverOptions: { baseUrl: `${process.env.REAL_ORIGIN}/api` },
  })

  test('reach the server', async ({ server }) => {
    server.expect(get('/a')).andRespond(withSuccess())
    await fetch(`${process.env.REAL_ORIGIN}/api/a`)
  })
})
