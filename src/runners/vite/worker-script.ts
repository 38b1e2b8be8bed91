import { createRequire } from 'node:module'

export const WORKER_SCRIPT = 'mockServiceWorker.js'

/** The worker script of the MSW that this package depends on, whichever the project has of its own. */
export function workerScriptPath(): string {
  return createRequire(import.meta.url).resolve(`msw/${WORKER_SCRIPT}`)
}
