// @vitest-environment jsdom
import { cookie, header, webSocket, withMessages } from 'expectwire'
import { test } from 'expectwire/vitest'
import { expect } from 'vitest'
import { connector } from '../conformance/socket-app.ts'
import { testSimulatedDom } from '../support/simulated-dom.ts'

testSimulatedDom()

test('a WebSocket’s handshake has the page’s origin and cookies', async ({ server }) => {
  document.cookie = 'session=1'
  server
    .expect(webSocket('/feed'))
    .andExpect(header('origin', location.origin))
    .andExpect(cookie('session', '1'))
    .andRespond(withMessages())
  expect(await connector('')('/feed').next()).toBe('open')
})
