import { nodeProcess } from 'expectwire/node'
import * as undici from 'undici'
import { afterAll, beforeAll, describe, vi } from 'vitest'
import { WebSocket as WsClient } from 'ws'
import { describeConformance } from '../conformance/in-vitest.ts'
import { socketCases } from '../conformance/socket-cases.ts'

describeConformance('the global WebSocket', nodeProcess, socketCases)

describe.for([
  ['the ws package', WsClient],
  ["undici's WebSocket", undici.WebSocket],
  ['the global WebSocket, kept from before binding', WebSocket],
] as const)('%s', ([name, Socket]) => {
  beforeAll(() => void vi.stubGlobal('socketClassOfApp', Socket))
  afterAll(() => void vi.unstubAllGlobals())
  describeConformance(name, nodeProcess, socketCases)
})
