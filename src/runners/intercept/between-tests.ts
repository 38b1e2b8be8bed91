import { nodeProcess } from '../../bindings/node/node-process.ts'
import { coreOf } from '../../server/assemble.ts'
import type { MockServer } from '../../server/mock-server.ts'
import type { Attachable, Binding } from '../../traffic/binding.ts'

export function testProcess(): Binding {
  return nodeProcess()
}

export function beginTest(server: MockServer): () => void {
  return (testProcess() as unknown as Attachable).attach(coreOf(server)) as () => void
}

export function endTests(): void {}
