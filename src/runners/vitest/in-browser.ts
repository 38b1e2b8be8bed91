import type { TestAPI } from 'vitest'
import { serviceWorker } from '../../bindings/service-worker/service-worker.ts'
import type { ExpectwireFixtures } from './fixture.ts'
import { extendTest, isConcurrent } from './fixture.ts'

/** Vitest's `test` with a `server` fixture that holds the page, through the service worker. */
export const test: TestAPI<ExpectwireFixtures> = extendTest((task, options) => {
  if (!isConcurrent(task)) return serviceWorker(options)
  throw new Error(
    'The server fixture cannot serve concurrent tests in a browser: a page cannot tell which test made a request. ' +
      'Run them in turn, or give each its own createMockServer() and pass server.fetch to the code under test.',
  )
})
