import type { MswInstance } from '../../msw/instance.ts'
import { leadInstance } from '../../msw/instance.ts'
import { refuse } from '../../platform/arguments.ts'
import type { Binding } from '../../traffic/binding.ts'
import { defineBinding } from '../../traffic/binding.ts'
import { HandlerTraffic } from '../page/handler-traffic.ts'

const trafficByInstance = /* @__PURE__ */ new WeakMap<MswInstance, HandlerTraffic>()

/**
 * The traffic of a `setupServer()` or `setupWorker()` that you already run. Its own handlers go on
 * answering whatever no expectation or stub matches; what they leave too fails as `unexpected`.
 * @example await server.bindTo(mswInstance(mswServer))
 */
export function mswInstance(instance: MswInstance): Binding {
  if (typeof (instance as Partial<MswInstance> | undefined)?.listHandlers !== 'function') {
    refuse('mswInstance()', 'the result of setupServer() or setupWorker()', instance)
  }
  return defineBinding({
    attach(core) {
      const traffic = trafficByInstance.get(instance) ?? new HandlerTraffic()
      trafficByInstance.set(instance, traffic)
      if (traffic.core)
        throw new Error(
          'Cannot bind to mswInstance(): it is already bound to a mock server. Close that server first.',
        )
      if (!instance.readyState)
        throw new Error(
          'Cannot bind to mswInstance(): it intercepts nothing yet. Call listen() or await start() first.',
        )
      const stopLeading = leadInstance(instance, (request, delegate) => traffic.answer(request, delegate))
      const detach = traffic.attach(core)
      return () => {
        stopLeading()
        detach()
      }
    },
  })
}
