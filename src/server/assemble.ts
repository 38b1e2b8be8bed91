import type { Count } from '../expectations/count.ts'
import { between } from '../expectations/count.ts'
import { toCheck } from '../matchers/matcher.ts'
import { refuse, requireDuration, requireOptions } from '../platform/arguments.ts'
import type { CallSite } from '../platform/call-site.ts'
import { captureCallSite } from '../platform/call-site.ts'
import { ignore, isPromise } from '../platform/maybe-async.ts'
import type { Attachable, Binding, Detach } from '../traffic/binding.ts'
import type { ServerCore } from './core.ts'
import { declareExpectation, declareStub, requireOpen } from './declare.ts'
import type { ExpectationBuilder } from './expectation.ts'
import type { MockServer } from './mock-server.ts'
import type { VerifyOptions } from './verify.ts'
import { verifyState } from './verify.ts'

// Registered, so that an integration finds it even in a server made by another copy of this module.
const CORE = Symbol.for('expectwire.core')

/** Shared, because in V8 a getter of a server's own would keep all that it holds until a full collection. */
const REQUESTS: PropertyDescriptor = {
  enumerable: true,
  configurable: true,
  get(this: MockServer) {
    return coreOf(this).state.journal.entries
  },
}

/** A server's inside, for integrations. */
export function coreOf(server: MockServer, where = 'This function'): ServerCore {
  return (
    (server as unknown as Record<symbol, ServerCore | undefined> | undefined)?.[CORE] ??
    refuse(where, 'a mock server', server)
  )
}

export function assembleServer(core: ServerCore, fetch: MockServer['fetch']): MockServer {
  const attachments: Array<Promise<Detach>> = []
  let closing: Promise<void> | undefined

  function declare(kind: 'expect' | 'stub', args: unknown[], site: CallSite): ExpectationBuilder {
    const where = `${kind}()`
    requireOpen(core, where)
    const hasCount = args.length > 1
    const count = hasCount ? countFrom(where, args[0]) : undefined
    const [matcher, ...extra] = hasCount ? args.slice(1) : args
    if (extra.length > 0) refuse(where, 'one matcher. Add the next with andExpect()', extra[0])
    const add = kind === 'stub' ? declareStub : declareExpectation
    return add(core, toCheck(where, matcher), site, count)
  }

  function expect(...args: unknown[]): ExpectationBuilder {
    return declare('expect', args, captureCallSite(expect))
  }

  function stub(...args: unknown[]): ExpectationBuilder {
    return declare('stub', args, captureCallSite(stub))
  }

  function inAnyOrder(declareAll: () => unknown): void {
    if (typeof declareAll !== 'function') refuse('inAnyOrder()', 'a function', declareAll)
    core.state.declarations.group(() => {
      const result = declareAll()
      if (isPromise(result)) refuse('inAnyOrder()', 'a function that declares at once', result)
    })
  }

  async function bindTo(binding: Binding): Promise<void> {
    requireOpen(core, 'bindTo()')
    const attachable = binding as unknown as Attachable | undefined
    if (typeof attachable?.attach !== 'function')
      refuse('bindTo()', 'a binding, such as nodeProcess()', binding)
    const attachment = Promise.resolve(attachable.attach(core))
    attachments.push(attachment.catch(() => ignore))
    await attachment
    core.bindings.push(attachable)
  }

  async function verify(options: VerifyOptions = {}): Promise<void> {
    requireOptions('verify()', options, ['timeout'])
    const { timeout = 0 } = options
    requireDuration("verify()'s timeout", timeout)
    return verifyState(core.state, core.flushes, timeout, captureCallSite(verify))
  }

  async function detachAll(): Promise<void> {
    core.close()
    const results = await Promise.allSettled(
      attachments.splice(0).map(async (attachment) => (await attachment)()),
    )
    for (const result of results) if (result.status === 'rejected') throw result.reason
  }

  function close(): Promise<void> {
    closing ??= detachAll()
    return closing
  }

  const server = {
    expect,
    stub,
    inAnyOrder,
    fetch,
    bindTo,
    verify,
    reset: () => core.reset(),
    close,
    [Symbol.asyncDispose ?? Symbol.for('Symbol.asyncDispose')]: () => verify().finally(close),
  }
  return Object.defineProperties(server, {
    requests: REQUESTS,
    [CORE]: { value: core },
  }) as unknown as MockServer
}

function countFrom(where: string, given: unknown): Count {
  const count = Object(given) as Partial<Count>
  if (count.min === undefined) {
    refuse(
      `${where} with two arguments`,
      'a count first, such as times(2). Add a second matcher with andExpect()',
      given,
    )
  }
  return between(count.min, count.max!)
}
