import { holdProcess } from '../../bindings/node/node-process.ts'
import { coreOutsideTests, refusal } from '../../bindings/node/refusals.ts'
import { enterScope, routing } from '../../bindings/node/routing.ts'
import { coreOf } from '../../server/assemble.ts'
import { ServerCore } from '../../server/core.ts'
import type { MockServer } from '../../server/mock-server.ts'
import type { Binding, Core } from '../../traffic/binding.ts'
import { defineBinding } from '../../traffic/binding.ts'

/** `nodeProcess()` for a runner's test. After an airtight one, requests are refused until the next or `endTests()`. */
export function testProcess(): Binding {
  return defineBinding({ attach: holdForTest })
}

/** As binding to `testProcess()`, but at once. The returned function lets go of the process, as closing does. */
export function beginTest(server: MockServer): () => void {
  const release = holdForTest(coreOf(server))
  if (process.versions.bun) enterScope(coreOf(server))
  return release
}

/** To be called at the very start of an `afterEach`. Bun cannot trace a test's work, but lets a hook set its context. */
export function leaveTest(): void {
  if (process.versions.bun) enterScope(undefined)
}

/** The last test of a file has run, and the process may go on to others that know nothing of it. */
export function endTests(): void {
  routing().gapCore = undefined
}

function holdForTest(core: Core): () => void {
  return holdProcess(core, () => {
    routing().gapCore = refusingOutside(core, 'It was made between tests')
  })
}

/** For an airtight server, what refuses the requests around its test, but for those of its `passthrough`. */
export function refusingOutside({ settings }: Core, when: string): Core | undefined {
  if (!settings.isAirtight) return undefined
  const outside = coreOutsideTests(async (incoming) => {
    const answer = await new ServerCore(settings).serve(incoming)
    if (answer.type === 'passthrough') return answer
    // Unlike a leftover, this is a mistake that should show even if nobody awaits it.
    const why = `${when}, and the server is airtight. Put its URL in passthrough to let it pass.`
    return { ...refusal(incoming, why), isCancelled: false }
  }, settings)
  return { ...outside, letsPass: (request) => new ServerCore(settings).letsPass(request) }
}
