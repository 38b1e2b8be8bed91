import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { buffer } from 'node:stream/consumers'
import { gzipSync } from 'node:zlib'
import { WebSocketServer } from 'ws'

/**
 * A real server on loopback. Tests aim mocked requests at it too, so that one that escapes is seen.
 * It echoes a request as JSON: gzipped under `…/gzip`, and after a redirect under `…/redirect?to=`.
 * It never answers `…/hang`. It echoes a WebSocket's messages.
 * `/hits/<prefix>` lists what it has received under a prefix, for tests that run in a browser.
 */
export async function startRealServer() {
  const hits: string[] = []
  const server = createServer(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url!, 'http://localhost')
    const { method, headers } = request
    response.setHeader('access-control-allow-origin', headers.origin ?? '*')
    response.setHeader('access-control-allow-credentials', 'true')
    response.setHeader('access-control-allow-methods', headers['access-control-request-method'] ?? '')
    response.setHeader('access-control-allow-headers', headers['access-control-request-headers'] ?? '')
    response.setHeader('content-type', 'application/json')
    if (method === 'OPTIONS') return response.end()
    if (pathname.startsWith('/hits/'))
      return response.end(JSON.stringify(hits.filter((hit) => hit.includes(pathname.slice(5)))))

    hits.push(`${method} ${pathname}`)
    if (pathname.endsWith('/hang')) return undefined
    const body = await buffer(request).catch(() => '')
    const echo = JSON.stringify({ real: true, method, path: pathname, headers, body: body.toString() })
    if (pathname.endsWith('/redirect'))
      return response.writeHead(302, { location: searchParams.get('to')! }).end()
    if (!pathname.endsWith('/gzip')) return response.end(echo)
    return response.setHeader('content-encoding', 'gzip').end(gzipSync(echo))
  })
  const sockets = new WebSocketServer({ server }).on('connection', (peer, { url }) => {
    hits.push(`GET ${url!.split('?')[0]}`)
    peer.on('message', (data, binary) => peer.send(data, { binary })).on('error', () => {})
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return {
    origin: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    hits,
    async close() {
      for (const peer of sockets.clients) peer.terminate()
      server.closeAllConnections()
      await once(server.close(), 'close')
    },
  }
}
