import axios from 'axios'
import { body, cookie, get, message, post, webSocket, withMessages, withSuccess } from 'expectwire'
import { test } from 'expectwire/vitest'
import { expect, inject } from 'vitest'
import { freshBase } from '../conformance/case.ts'
import { connector } from '../conformance/socket-app.ts'
import { outcomes } from './outcomes.ts'

function xhr(method: string, url: string, content?: XMLHttpRequestBodyInit) {
  return new Promise<XMLHttpRequest>((resolve) => {
    const request = new XMLHttpRequest()
    request.open(method, url)
    request.setRequestHeader('authorization', 'Bearer t')
    request.addEventListener('loadend', () => resolve(request))
    request.send(content)
  })
}

export function testSimulatedDom() {
  test('a relative URL belongs to the page', async ({ server }) => {
    server.expect(get(`${location.origin}/a`)).andRespond(withSuccess({ a: 1 }))
    expect(await (await fetch('/a')).json()).toEqual({ a: 1 })
  })

  test('a cross-origin XHR is answered, with no preflight counted', async ({ server }) => {
    const url = freshBase(inject('realOrigin'))
    server.expect(post(url)).andExpect(body().string('hello')).andRespond(withSuccess('done'))
    expect((await xhr('POST', url, 'hello')).responseText).toBe('done')
    expect((await xhr('GET', url)).status).toBe(0)
    expect(outcomes(server)).toEqual(['matched', 'unexpected'])
    server.reset()
  })

  test('the DOM’s WebSocket is judged, declared or not', async ({ server }) => {
    const base = freshBase(inject('realOrigin'))
    server.expect(webSocket(`${base}/feed`)).andRespond(withMessages(['hello']))
    server.expect(message()).andExpect(body().string('bye')).andRespond(withMessages().thenClose(4000))
    const socket = connector(base)('/feed')
    expect(await socket.take(2)).toEqual(['open', 'hello'])
    socket.send('bye')
    expect(await socket.next()).toBe('close 4000')
    expect(await connector(base)('/other').next()).toMatch(/^close/)
    expect(outcomes(server)).toEqual(['matched', 'matched', 'unexpected'])
    server.reset()
  })

  test('node:http keeps the headers that a page may not set', async ({ server }) => {
    const url = freshBase(inject('realOrigin'))
    server
      .expect(post(url))
      .andExpect(cookie('a', 'b'))
      .andExpect(body().string('hello'))
      .andRespond(withSuccess('done').cookie('c', 'd'))
    const { data, headers } = await axios.post(url, 'hello', { adapter: 'http', headers: { cookie: 'a=b' } })
    expect([data, headers['set-cookie']]).toEqual(['done', ['c=d; Path=/']])
  })

  test('the DOM’s own File in a FormData arrives whole', async ({ server }) => {
    const url = freshBase(inject('realOrigin'))
    const form = new FormData()
    form.set('note', new File(['héllo'], 'é.txt', { type: 'text/plain' }))
    server
      .expect(post(url))
      .andExpect(body().multipartForm({ note: { filename: 'é.txt', content: 'héllo' } }))
      .andRespond(withSuccess('fetch'), withSuccess('xhr'))
    expect(await (await fetch(url, { method: 'POST', body: form })).text()).toBe('fetch')
    expect((await xhr('POST', url, form)).responseText).toBe('xhr')
  })

  test('the DOM’s own Blob is sent as a binary message', async ({ server }) => {
    server.expect(webSocket('/feed')).andRespond(withMessages([new Blob(['ab'])]))
    expect(await connector('http://shop.test')('/feed').take(2)).toEqual(['open', [97, 98]])
  })
}
