import { min } from '../expectations/count.ts'
import { Declaration } from '../expectations/declaration.ts'
import { captureCallSite } from '../platform/call-site.ts'
import type { MockRequest } from '../request/request.ts'
import type { MockResponse } from '../responses/mock-response.ts'
import { toReplyCreator } from '../responses/responder.ts'
import { coreOf } from '../server/assemble.ts'
import type { MockServer, Scenario } from '../server/mock-server.ts'
import type { Operation } from './document/operations.ts'
import { usable } from './document/read.ts'
import { exampleResponse, usualStatus } from './examples/example.ts'
import { routeChecks } from './matchers.ts'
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
  const respond = toReplyCreator((request: MockRequest) => exampleOf(router.find(request)!.operation))

  return function stubs(server: MockServer) {
    const core = coreOf(server)
    if (core.isClosed) throw new Error('Cannot call stubs(): the mock server is closed. Create another.')
    // server.stub() would capture the stack for each, which costs as much as parsing the document.
    const site = captureCallSite(stubs)
    const { state } = core
    const anyCount = min(0)
    for (const operation of operations) {
      const checks = routeChecks(router, operation)
      const declaration = new Declaration(checks[0], core.settings, anyCount, site)
      declaration.checks = checks
      declaration.isStub = true
      declaration.label = operation.id
      declaration.responses.push(respond)
      state.declarations.add(declaration)
    }
    state.changed()
  }
}
