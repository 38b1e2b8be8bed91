import type { MockServer } from '../../server/mock-server.ts'

/** One object for all the tests of a file, which stands for the server of whichever is running. */
export function standIn(first: MockServer, running: () => MockServer | undefined) {
  let latest = first

  function during(action: string): MockServer {
    const server = running()
    if (server) return server
    throw new Error(
      `Cannot call ${action} outside a test: useMockServer() starts each test afresh. Call it in a test, or in a ` +
        'beforeEach that comes after useMockServer(). Concurrent tests need an intercept() each.',
    )
  }

  const methods = {
    expect: (...args: Parameters<MockServer['expect']>) => during('expect()').expect(...args),
    stub: (...args: Parameters<MockServer['stub']>) => during('stub()').stub(...args),
    inAnyOrder: (declare) => during('inAnyOrder()').inAnyOrder(declare),
    fetch: async (input, init) => during('fetch()').fetch(input, init),
    bindTo: async (binding) => during('bindTo()').bindTo(binding),
    verify: (options) => latest.verify(options),
    reset: () => latest.reset(),
    close: () => latest.close(),
  } as MockServer

  // The journal, and the inside that integrations look for, come by inheritance.
  const server: MockServer = Object.setPrototypeOf(methods, first)
  return {
    server,
    follow(this: void, next: MockServer): void {
      latest = next
      Object.setPrototypeOf(server, next)
    },
  }
}
