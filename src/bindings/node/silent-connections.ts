import type { ClientRequest } from 'node:http'
import { Interceptor } from '@mswjs/interceptors'
import { SocketInterceptor } from '@mswjs/interceptors/net'
import { creationOf } from './client-requests.ts'

interface Controller {
  readonly socket: { _httpMessage?: ClientRequest & { _headerSent: boolean } }
  passthrough: (...args: unknown[]) => unknown
}

/**
 * The socket interceptor takes a connection that stays silent for a moment to be some other protocol,
 * and opens it for real. That is also what a `node:http` request looks like until the app first writes.
 */
export function holdSilentConnections(): () => void {
  const sockets = Interceptor.singleton(SocketInterceptor)
  sockets.on('connection', hold)
  return () => sockets.removeListener('connection', hold)
}

function hold(event: { controller: unknown }): void {
  const controller = event.controller as Controller
  const { passthrough } = controller
  controller.passthrough = (...args) => {
    const request = controller.socket._httpMessage
    const isUnwritten = creationOf(request)?.turn && !request!._headerSent
    return isUnwritten ? undefined : passthrough.apply(controller, args)
  }
}
