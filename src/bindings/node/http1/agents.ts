import type { Agent, ClientRequest, ClientRequestArgs } from 'node:http'
import type { Socket } from 'node:net'
import { builtin } from '../../../platform/node-runtime.ts'
import { patchMethod, symbolNamed } from '../patch.ts'

// What of an app's agent is run for a request in memory: whatever is known to open no connection.

export type AnyAgent = Agent & {
  protocol?: string
  defaultPort?: number
  keepAlive?: boolean
  options?: ClientRequestArgs
  addRequest(request: ClientRequest, options: ClientRequestArgs): void
}

/** On a request whose agent is at work on it: gives the request its socket. */
const CONNECT = Symbol.for('expectwire.connect')

type WaitingRequest = ClientRequest & { [CONNECT]?: () => void }

const HANDS_ON = /(super|prototype)\.addRequest\b|["']addRequest["'],\s*this\b/
const CONNECTS = /\b(onSocket|createSocket|createConnection|connect|request)\(/

const nodesAgent = () => builtin<typeof import('node:http')>('node:http')!.Agent

export function patchAgents(): void {
  patchMethod('Agent.addRequest', nodesAgent().prototype, 'addRequest', (agent, args, addRequest) => {
    const connect = (args[0] as WaitingRequest)[CONNECT]
    return connect ? connect() : addRequest.apply(agent, args)
  })
}

/** Whether the agent does something of its own, such as adding cookies, and then only hands the request on to Node's. */
export function addsToRequests(agent: AnyAgent | undefined): agent is AnyAgent {
  const Agent = nodesAgent()
  if (!(agent instanceof Agent) || agent.addRequest === (Agent.prototype as AnyAgent).addRequest) return false
  return chainOf(agent)
    .filter((layer) => layer instanceof Agent && Object.hasOwn(layer, 'addRequest'))
    .map((layer) => String(Reflect.get(layer, 'addRequest')))
    .every((source) => HANDS_ON.test(source) && !CONNECTS.test(source))
}

function chainOf(object: object | null): object[] {
  return object ? [object, ...chainOf(Object.getPrototypeOf(object))] : []
}

export function letAgentAdd(
  agent: AnyAgent,
  request: WaitingRequest,
  options: ClientRequestArgs,
  connect: () => void,
): void {
  request[CONNECT] = connect
  // Should it open a connection after all, nothing is written there.
  request.onSocket = (socket, error?: Error) => {
    socket?.destroy()
    connect()
    if (error) request.destroy(error)
  }
  agent.addRequest(request, options)
}

/** agentkeepalive ends a request that times out, by listeners that it puts on each socket that it makes. */
export function letAgentTime(agent: AnyAgent | undefined, socket: Socket, options: ClientRequestArgs): void {
  if (!agent || !('timeoutSocketCount' in agent)) return
  for (const layer of chainOf(agent)) {
    const key = symbolNamed(layer, 'agentkeepalive#initSocket')
    if (key) return Reflect.get(agent, key).call(agent, socket, options)
  }
}
