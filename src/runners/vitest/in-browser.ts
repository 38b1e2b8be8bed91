import type { TestAPI } from 'vitest'
import { pageBinding } from '../../bindings/service-worker/service-worker.ts'
import type { ExpectwireFixtures } from './fixture.ts'
import { extendTest, isConcurrent } from './fixture.ts'
import { unmount, watchForRenderers } from './unmount.ts'

watchForRenderers()

/** Vitest's `test` with a `server` fixture that holds the page, through the service worker. */
export const test: TestAPI<ExpectwireFixtures> = extendTest((task, options) => {
  if (!isConcurrent(task))
    return pageBinding(options, { hasEnded: () => task.result?.state !== 'run', unmount })
  throw new Error(
    'The server fixture cannot serve concurrent tests in a browser: a page cannot tell which test made a request. ' +
      'Run them in turn, or give each its own createMockServer() and pass server.fetch to the code under test.',
  )
})
