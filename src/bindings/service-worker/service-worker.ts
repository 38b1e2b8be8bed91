import { startWorker } from '../../msw/worker.ts'
import { requireOptions } from '../../platform/arguments.ts'
import { settlesWithin } from '../../platform/real-timer.ts'
import type { Binding } from '../../traffic/binding.ts'
import { defineBinding } from '../../traffic/binding.ts'
import { HandlerTraffic } from '../page/handler-traffic.ts'
import { listenToWorker } from '../page/worker-messages.ts'
import { findWorkerScript } from './worker-script.ts'

/** The options of `serviceWorker()`. */
export interface ServiceWorkerOptions {
  /** Where `mockServiceWorker.js` is served. By default it is looked for from the origin's root down to the page's folder. */
  url?: string | URL | undefined
}

interface PageWorker {
  readonly traffic: HandlerTraffic
  /** Resolves to the script's URL. Never stopped: requests escape while a worker restarts. */
  started?: Promise<string> | undefined
  isTaken?: boolean
}

// On the global object, because a bundler may give one page two copies of this module.
const KEY = Symbol.for('expectwire.pageWorker')
const CONTROL_WAIT_MS = 5000

export function pageWorker(): PageWorker {
  return ((globalThis as { [KEY]?: PageWorker })[KEY] ??= { traffic: new HandlerTraffic() })
}

/**
 * The page's traffic, through MSW's service worker: `fetch`, XHR, `sendBeacon` and `EventSource`.
 * Navigations, scripts, styles, images and fonts pass, unless an expectation or stub names their URL.
 * @example await server.bindTo(serviceWorker())
 */
export function serviceWorker(options: ServiceWorkerOptions = {}): Binding {
  requireOptions('serviceWorker()', options, ['url'])
  return defineBinding({
    async attach(core) {
      if (!(globalThis.navigator as Partial<Navigator> | undefined)?.serviceWorker) {
        throw new Error(
          'Cannot bind to serviceWorker(): service workers need a browser page on https or localhost. In Node, use nodeProcess().',
        )
      }
      const worker = pageWorker()
      if (worker.isTaken) {
        throw new Error(
          'Cannot bind to serviceWorker(): the page is already bound to a mock server. Close that server first (await server.close()).',
        )
      }
      worker.isTaken = true
      try {
        const running = await (worker.started ??= start(worker.traffic, options.url)).catch(
          (error: unknown) => {
            worker.started = undefined
            throw error
          },
        )
        if (options.url !== undefined && new URL(options.url, location.href).href !== running) {
          throw new Error(
            `Cannot bind to serviceWorker(): this page already runs the worker ${running}, and starts only one.`,
          )
        }
      } catch (error) {
        worker.isTaken = false
        throw error
      }
      const detach = worker.traffic.attach(core)
      return () => {
        detach()
        worker.isTaken = false
      }
    },
  })
}

async function start(traffic: HandlerTraffic, url: ServiceWorkerOptions['url']): Promise<string> {
  const scriptUrl = await findWorkerScript(url)
  listenToWorker()
  await startWorker(scriptUrl, (request) => traffic.answer(request))
  const container = navigator.serviceWorker
  const isInControl = () => container.controller?.scriptURL === scriptUrl
  const handover = () =>
    new Promise((resolve) => container.addEventListener('controllerchange', resolve, { once: true }))
  if (!isInControl()) await settlesWithin(handover(), CONTROL_WAIT_MS)
  if (isInControl()) return scriptUrl
  const holder = container.controller?.scriptURL ?? 'no worker'
  throw new Error(
    `Cannot bind to serviceWorker(): ${holder} controls this page, so MSW's would see no request. Unregister other service workers in tests.`,
  )
}
