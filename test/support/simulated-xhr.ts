import { get, post, times, withSuccess } from 'expectwire'
import { test } from 'expectwire/vitest'
import { http } from 'msw'
import { setupServer } from 'msw/node'
import { afterAll, beforeAll, describe, expect, inject } from 'vitest'
import { failureOf } from './outcomes.ts'

function xhr(method: string, url: string) {
  const request = new XMLHttpRequest()
  request.open(method, url)
  request.withCredentials = true
  request.setRequestHeader('x-needs', 'a preflight')
  request.send()
  return new Promise((resolve) => request.addEventListener('loadend', () => resolve(request.responseText)))
}

export function testSimulatedXhr() {
  const origin = inject('realOrigin')

  test('an XHR keeps its place in the order, though a preflight comes first', async ({ server }) => {
    for (const path of ['/a', '/b', '/c']) server.expect(post(path)).andRespond(withSuccess(path))
    const fetched = () => fetch(`${origin}/b`, { method: 'POST' }).then((response) => response.text())
    expect(await Promise.all([xhr('POST', `${origin}/a`), fetched(), xhr('POST', `${origin}/c`)])).toEqual([
      '/a',
      '/b',
      '/c',
    ])
  })

  test('verification sees an XHR that nobody awaited', async ({ server }) => {
    server.expect(post('/a')).andRespond(withSuccess())
    void xhr('POST', `${origin}/a`)
    await server.verify()
  })

  test('a synchronous XHR is stopped, and fails the test', async ({ server }) => {
    const request = new XMLHttpRequest()
    request.open('GET', `${origin}/sync`, false)
    expect(() => request.send()).toThrow('a synchronous XHR cannot be answered')
    expect((await failureOf(server)).message).toContain('a synchronous XHR cannot be answered')
    server.reset()
  })

  describe('beside an MSW server that listens', () => {
    const msw = setupServer(http.get('*', () => new Response('from MSW')))
    beforeAll(() => msw.listen())
    afterAll(() => msw.close())

    test('the bound server answers', async ({ server }) => {
      server.expect(times(2), get('/a')).andRespond(withSuccess('ours'))
      expect([await xhr('GET', '/a'), await (await fetch('/a')).text()]).toEqual(['ours', 'ours'])
    })
  })

  test('mocked cookies last until the server is reset', async ({ server }) => {
    document.cookie = 'own=1'
    const sent = async () => {
      server.expect(get('/me')).andRespond(({ headers }) => withSuccess(headers.get('cookie') ?? ''))
      return xhr('GET', '/me')
    }
    server
      .expect(post('/login'))
      .andRespond(
        withSuccess().cookie('seen', '1', { maxAge: 60 }).cookie('session', '2', { httpOnly: true }),
      )
    await xhr('POST', '/login')
    expect(await sent()).toBe('own=1; seen=1; session=2')
    server.reset()
    expect(await sent()).toBe('own=1')
  })
}
