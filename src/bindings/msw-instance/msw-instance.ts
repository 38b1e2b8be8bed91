import type { MswInstance } from '../../msw/instance.ts'
import { answersProbe, leadInstance } from '../../msw/instance.ts'
import { refuse } from '../../platform/arguments.ts'
import type { Binding } from '../../traffic/binding.ts'
import { defineBinding } from '../../traffic/binding.ts'
import { HandlerTraffic } from './handler-traffic.ts'
import { holdDeclaredSockets } from './sockets.ts'

const trafficByInstance = /* @__PURE__ */ new WeakMap<MswInstance, HandlerTraffic>()

/**
 * The traffic of a `setupServer()` or `setupWorker()` that you already run, of msw 2 or 3. Its own handlers
 * answer an expectation that has no response, and whatever no expectation or stub matches. What they leave
 * too fails as `unexpected`.
 * @example await server.bindTo(mswInstance(mswServer))
 */
export function mswInstance(instance: MswInstance): Binding {
  if (typeof (instance as Partial<MswInstance> | undefined)?.listHandlers !== 'function') {
    refuse('mswInstance()', 'the result of setupServer() or setupWorker()', instance)
  }
  // msw 2 dropped this method.
  if ('printHandlers' in instance) {
    throw new Error(
      'mswInstance() needs msw 2 or later. With msw 1, close it for these tests, and bind nodeProcess() ' +
        'from expectwire/node, or serviceWorker() from expectwire/browser in a page.',
    )
  }
  return defineBinding({
    async attach(core) {
      const traffic = trafficByInstance.get(instance) ?? new HandlerTraffic()
      trafficByInstance.set(instance, traffic)
      const isLive = instance.readyState ?? (traffic.core !== undefined || (await answersProbe(instance)))
      if (traffic.core)
        throw new Error(
          'Cannot bind to mswInstance(): it is already bound to a mock server. Close that server first.',
        )
      if (!isLive)
        throw new Error(
          'Cannot bind to mswInstance(): it intercepts nothing yet. Call listen() or await start() first.' +
            (instance.readyState === undefined ? ' On msw 2.6, use 2.6.2 or later.' : ''),
        )
      const stopLeading = leadInstance(instance, (request, delegate) => traffic.answer(request, delegate))
      const detach = traffic.attach(core)
      const releaseSockets = holdDeclaredSockets(core)
      return () => {
        releaseSockets()
        stopLeading()
        detach()
      }
    },
  })
}
