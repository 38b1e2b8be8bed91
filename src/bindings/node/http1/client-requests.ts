import type { ClientRequest, ClientRequestArgs } from 'node:http'
import { ignore } from '../../../platform/maybe-async.ts'
import { builtin } from '../../../platform/node-runtime.ts'
import type { Core } from '../../../traffic/binding.ts'
import { answerGrpcTunnel } from '../http2/stand-ins.ts'
import { noteCaller } from '../in-process-servers.ts'
import { claim, latest } from '../patch.ts'
import { isCutOff } from '../refusals.ts'
import { currentCore, scopedCore, takeTurn } from '../routing.ts'
import type { AnyAgent } from './agents.ts'
import { addsToRequests, letAgentAdd, letAgentTime, patchAgents } from './agents.ts'
import { Http1Connection } from './connection.ts'
import { sendRealRequest } from './real-request.ts'

const http = () => builtin<typeof import('node:http')>('node:http')!

/**
 * Every `node:http` and `node:https` request, however it was imported, stores its agent before it asks for a socket.
 * That is where it gets a stand-in, so its own agent or `createConnection` opens nothing.
 */
export function patchClientRequests(): void {
  const prototype = ownPrototype()
  const onAgent = latest('ClientRequest.agent', takeRequest)
  if (claim(prototype, 'agent')) {
    Object.defineProperty(prototype, 'agent', {
      configurable: true,
      set(this: ClientRequest, agent: AnyAgent | undefined) {
        onAgent(this, agent)
      },
    })
  }
  patchAgents()
}

/** nock exports a subclass in place of Node's own, which `http.request` still uses. */
export function ownPrototype(): ClientRequest {
  const { ClientRequest, OutgoingMessage } = http()
  let prototype = ClientRequest.prototype
  while (Object.getPrototypeOf(prototype) !== OutgoingMessage.prototype)
    prototype = Object.getPrototypeOf(prototype)
  return prototype
}

function takeRequest(request: ClientRequest, agent: AnyAgent | undefined): void {
  const core = currentCore()
  if (!core) {
    const caller = scopedCore()
    request.once('socket', (socket) => noteCaller(socket, caller))
    return setAgent(request, agent)
  }
  setAgent(request, {
    protocol: agent?.protocol,
    defaultPort: agent?.defaultPort,
    keepAlive: agent?.keepAlive,
    maxSockets: agent?.maxSockets,
    addRequest(_request: ClientRequest, options: ClientRequestArgs) {
      setAgent(request, agent)
      if (!answerGrpcTunnel(request, options)) serveRequest(core, request, agent, options)
    },
  })
}

function setAgent(request: ClientRequest, value: unknown): void {
  Object.defineProperty(request, 'agent', { value, writable: true, enumerable: true, configurable: true })
}

function serveRequest(
  core: Core,
  request: ClientRequest,
  agent: AnyAgent | undefined,
  options: ClientRequestArgs,
): void {
  const { path, protocol, host } = request
  const caller = scopedCore()
  const isAgentAdding = addsToRequests(agent)
  const connection: Http1Connection = new Http1Connection(
    {
      core,
      turn: takeTurn(core, request.method),
      sendReal: (onward) => {
        // An agent that has rewritten the path once, as a proxy's does, will do so again.
        const target = isAgentAdding ? path : connection.head!.target
        return sendRealRequest({ ...options, agent, protocol, path: target }, onward, (socket, real) => {
          noteCaller(socket, caller)
          connection.socket.real = socket
          request.reusedSocket = real.reusedSocket
        })
      },
    },
    { host: host.replace(/^\[|\]$/g, ''), port: Number(options.port), isSecure: protocol === 'https:' },
  )
  const { socket } = connection
  socket.once('free', () => socket.destroy())
  // A request that the test left behind, and that nobody listens to, must not fail the run.
  socket.once('error', (error) => isCutOff(error) && request.on('error', ignore))
  request.once('finish', () => connection.requireComplete())
  const connect = () => {
    const timeout = options.timeout ?? agent?.options?.timeout
    if (timeout) socket.setTimeout(timeout)
    letAgentTime(agent, socket, options)
    ownPrototype().onSocket.call(request, socket)
    connection.open()
  }
  if (!isAgentAdding) return connect()
  try {
    letAgentAdd(agent, request, options, connect)
  } catch (error) {
    socket.destroy()
    throw error
  }
}
