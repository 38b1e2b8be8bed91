import { requireOptions } from '../../platform/arguments.ts'
import { isBrowser } from '../../platform/real-network.ts'
import type { Binding } from '../../traffic/binding.ts'
import { defineBinding } from '../../traffic/binding.ts'
import { pageWorker } from './page-worker.ts'
import type { Runner } from './tenancy.ts'
import { bindingError } from './worker-script.ts'

/** The options of `serviceWorker()`. */
export interface ServiceWorkerOptions {
  /** Where `mockServiceWorker.js` is served. By default it is looked for from the origin's root down to the page's folder. */
  url?: string | URL | undefined
}

function isSupported(): boolean {
  return isBrowser() && typeof document === 'object' && 'serviceWorker' in navigator
}

// At import, since the app's modules may keep the `fetch` that they find, or start a worker.
if (isSupported()) pageWorker()

/**
 * The traffic of the page, its frames and its workers, through MSW's service worker. Navigations, scripts,
 * styles, images and fonts pass, unless an expectation or stub is meant for them.
 * @example await server.bindTo(serviceWorker())
 */
export function serviceWorker(options: ServiceWorkerOptions = {}): Binding {
  return pageBinding(options, undefined)
}

/** `serviceWorker()` for a test runner, which knows when a test is over. */
export function pageBinding(options: ServiceWorkerOptions, runner: Runner | undefined): Binding {
  requireOptions('serviceWorker()', options, ['url'])
  return defineBinding({
    app: { quietMs: 20 },
    async attach(core) {
      if (!isSupported())
        throw bindingError(
          'service workers need a browser page on https or localhost. In Node, use nodeProcess().',
        )
      const worker = pageWorker()
      if (worker.isTaken)
        throw bindingError(
          'the page is already bound to a mock server. Close that server first (await server.close()).',
        )
      worker.isTaken = true
      try {
        const running = await worker.start(options.url)
        if (options.url !== undefined && new URL(options.url, location.href).href !== running)
          throw bindingError(`this page already runs the worker ${running}, and starts only one.`)
        const detach = await worker.attach(core, runner)
        return () => {
          worker.isTaken = false
          return detach()
        }
      } catch (error) {
        worker.isTaken = false
        throw error
      }
    },
  })
}
