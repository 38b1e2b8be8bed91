import { captureCallSite } from '../platform/call-site.ts'
import type { MockRequest } from '../request/request.ts'
import type { MockResponse } from '../responses/mock-response.ts'
import { coreOf } from '../server/assemble.ts'
import { declareStub, requireOpen } from '../server/declare.ts'
import type { MockServer, Scenario } from '../server/mock-server.ts'
import type { Operation } from './document/operations.ts'
import { usable } from './document/read.ts'
import { exampleResponse, usualStatus } from './examples/example.ts'
import { routeCheck } from './matchers.ts'
import type { Router } from './router.ts'

/** A scenario that answers every operation with its example. */
export function stubsOf(operations: readonly Operation[], router: Router): Scenario {
  // Each is made when first asked for, so that one schema with no sample does not spoil all the others.
  const examples = new Map<Operation, MockResponse>()
  function exampleOf(operation: Operation): MockResponse {
    if (!examples.has(operation))
      examples.set(operation, exampleResponse(usable('stubs', operation), usualStatus(operation), {}))
    return examples.get(operation)!
  }
  const respond = (request: MockRequest) => exampleOf(router.find(request)!.operation)

  return function stubs(server: MockServer) {
    const core = coreOf(server)
    requireOpen(core, 'stubs()')
    // server.stub() would capture the stack for each, which costs as much as parsing the document.
    const site = captureCallSite(stubs)
    for (const operation of operations)
      declareStub(core, routeCheck(router, operation), site).named(operation.id).andRespond(respond)
  }
}
