import { expect, test } from 'bun:test'
import { createMockServer } from 'expectwire'
import { nodeProcess } from 'expectwire/node'
import { WebSocket as OfUndici } from 'undici'
import OfWs from 'ws'

const url = `${process.env.REAL_ORIGIN.replace('http', 'ws')}/feed`

test.each([
  ['ws', () => new OfWs(url), "Bun's own ws package"],
  ['options', () => new WebSocket(url, { headers: { a: 'b' } }), "Bun's options"],
  ['undici', () => new OfUndici(url), 'matched no expectation'],
])('a socket by %s does not escape', async (_, open, words) => {
  const server = createMockServer()
  await server.bindTo(nodeProcess())
  await new Promise((resolve) => open().addEventListener('close', resolve)).catch(() => {})
  await expect(server.verify()).rejects.toThrow(words)
  await server.close()
})
