import type { Race } from '../race.ts'

const PRELOAD = '--import expectwire/register'

const relayed = (work: string, client: string): Race => [
  `relayed from another process, ${work}`,
  ['processes', 'relayed', client],
  ['a real loopback request', 'processes', 'real', client],
]

const untagged = (work: string, role: string): Race => [
  `the preload, a request with no tag that ${work}`,
  ['processes', 'untagged', role, PRELOAD],
  ['no preload', 'processes', 'untagged', role, ''],
]

export const races: Race[] = [
  relayed('`fetch`', 'fetch'),
  relayed('`node:http`', 'http'),
  untagged('is answered at once', 'service'),
  untagged('makes one of its own', 'app'),
]
