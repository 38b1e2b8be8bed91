import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import http from 'node:http'
import net from 'node:net'
import { createMockServer } from 'expectwire'
import type { MockServerOptions } from 'expectwire'
import { nodeProcess } from 'expectwire/node'
import { onTestFinished } from 'vitest'
import { ignore } from './outcomes.ts'

const readFixture = (name: string) => readFileSync(`${import.meta.dirname}/../fixtures/tls/${name}`)

/** A self-signed certificate for localhost and 127.0.0.1, which protects nothing. */
export const TLS = { key: readFixture('localhost.key'), cert: readFixture('localhost.crt') }

export async function boundServer(options?: MockServerOptions) {
  const server = createMockServer(options)
  onTestFinished(server.close)
  await server.bindTo(nodeProcess())
  return server
}

/** Listens on loopback until the test ends, and counts the connections and the bytes that come. */
export async function listen(server: net.Server, scheme = 'http') {
  const sockets: net.Socket[] = []
  server.on('connection', (socket) => sockets.push(socket.on('error', ignore)))
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy()
    server.close()
  })
  const { port } = server.address() as net.AddressInfo
  return {
    port,
    origin: `${scheme}://127.0.0.1:${port}`,
    connections: () => sockets.length,
    bytes: () => sockets.reduce((sum, socket) => sum + socket.bytesRead, 0),
  }
}

export const listenAndSay = (words: string) => listen(http.createServer((_, response) => response.end(words)))

/** A proxy that forwards and tunnels, but only to loopback. */
export async function startProxy() {
  const seen: string[] = []
  const server = http.createServer((request, response) => {
    const { method, headers } = request
    const { port, pathname: path } = new URL(request.url!)
    seen.push(`${method} ${request.url}`)
    // By hand, as a request of this process would be judged.
    const upstream = net.connect(Number(port), '127.0.0.1').on('error', ignore)
    upstream.write(`${method} ${path} HTTP/1.1\r\nhost: ${headers.host}\r\nconnection: close\r\n\r\n`)
    upstream.pipe(response.socket!)
  })
  server.on('connect', (request, socket) => {
    seen.push(`CONNECT ${request.url}`)
    const upstream = net.connect(Number(request.url!.split(':')[1]), '127.0.0.1').on('error', ignore)
    socket.write('HTTP/1.1 200 OK\r\n\r\n')
    socket.pipe(upstream).pipe(socket)
  })
  return { ...(await listen(server)), seen }
}

/** Ends a `node:http` request, and resolves to its response's text. */
export function send(request: http.ClientRequest, payload?: string): Promise<string> {
  return new Promise((resolve, reject) => {
    request
      .on('error', reject)
      .on('response', (response) => resolve(response.toArray().then((parts) => parts.join(''))))
    request.end(payload)
  })
}
