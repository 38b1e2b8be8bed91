// Real servers and proxies on loopback, which last as long as the process. The proxies use raw sockets, as a request of this process would be judged.
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import http from 'node:http'
import https from 'node:https'
import net from 'node:net'

const ignore = () => {}
const TLS = {
  cert: readFileSync(process.env.NODE_EXTRA_CA_CERTS),
  key: readFileSync(process.env.NODE_EXTRA_CA_CERTS.replace(/crt$/, 'key')),
}

export async function listen(server, scheme = 'http', host = '127.0.0.1') {
  const sockets = []
  server.on('connection', (socket) => sockets.push(socket.on('error', ignore)))
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const { port } = server.address()
  return {
    port,
    origin: `${scheme}://${host}:${port}`,
    traffic: () => sockets.reduce((sum, socket) => sum + 1 + socket.bytesRead, 0),
  }
}

/** Says "real", but for /hop, which leads to /secret, and /silent. */
export async function startOrigin(scheme = 'http', host = '127.0.0.1') {
  const paths = []
  const respond = ({ url }, response) => {
    paths.push(url)
    if (url === '/hop') response.writeHead(302, { location: '/secret' }).end()
    else if (url !== '/silent') response.end('real')
  }
  const server = scheme === 'http' ? http.createServer(respond) : https.createServer(TLS, respond)
  return { ...(await listen(server, scheme, host)), paths }
}

/** Speaks HTTP and SOCKS 5, and connects only to `target`. */
export function startProxy(target) {
  const join = (socket, first = '') => {
    const upstream = net.connect(target.port, '127.0.0.1').on('error', ignore)
    upstream.write(first)
    socket.pipe(upstream).pipe(socket)
  }
  const serve = async (socket) => {
    const [first] = await once(socket, 'data')
    const head = first.toString('latin1')
    if (first[0] === 5) {
      socket.write(Buffer.from([5, 0]))
      await once(socket, 'data')
      socket.write(Buffer.from([5, 0, 0, 1, 0, 0, 0, 0, 0, 0]))
      join(socket)
    } else if (head.startsWith('CONNECT')) {
      socket.write('HTTP/1.1 200 OK\r\n\r\n')
      join(socket)
    } else {
      join(socket, head.replace(target.origin, '').replace(/^connection:.*/im, 'connection: close'))
    }
  }
  return listen(net.createServer((socket) => serve(socket).catch(ignore)))
}
