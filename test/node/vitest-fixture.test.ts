import { get, withSuccess } from 'expectwire'
import { test } from 'expectwire/vitest'
import { beforeEach, describe, expect, inject } from 'vitest'
import { sleep } from '../support/outcomes.ts'

const url = `${inject('realOrigin')}/shared`
const load = async (address: string) => (await fetch(address)).text()

describe.concurrent('concurrent tests on one URL', () => {
  test.for([30, 20, 10, 0])('see only their own server after %i ms', async (wait, { server }) => {
    server.expect(get(url)).andRespond(withSuccess(String(wait)))
    await sleep(wait)
    expect(await load(url)).toBe(String(wait))
  })
})

describe('an extended test', () => {
  const extended = test.extend({ user: 'Ada' })
  for (const wait of [20, 0]) {
    extended.concurrent(`is isolated too after ${wait} ms`, async ({ server, user }) => {
      server.expect(get(url)).andRespond(withSuccess(user + wait))
      await sleep(wait)
      expect(await load(url)).toBe(user + wait)
    })
  }
})

describe('options for a suite', () => {
  test.override({ serverOptions: { order: 'unordered', baseUrl: url } })

  test('reach the server', async ({ server }) => {
    for (const path of ['/a', '/b']) server.expect(get(path)).andRespond(withSuccess(path))
    expect([await load('/b'), await load('/a')]).toEqual(['/b', '/a'])
  })
})

describe('hooks', () => {
  test.beforeEach(({ server }) => void server.stub(get(url)).andRespond(withSuccess('from the hook')))
  let seenInHook: string
  beforeEach(async () => {
    seenInHook = await load(url)
  })

  test('share the test’s server', async () => {
    expect([seenInHook, await load(url)]).toEqual(['from the hook', 'from the hook'])
  })
})
