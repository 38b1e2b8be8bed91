import type { WorkerOptions } from 'node:worker_threads'
import { preloadPath } from '../node-options.ts'
import { TAG_VARIABLE } from '../tag.ts'
import { currentTest } from './tests.ts'

/** Gives each thread that this one starts the preload, and the test that it was started for. */
export function watchWorkerThreads(): void {
  const threads = process.getBuiltinModule('node:worker_threads')
  threads.Worker = new Proxy(threads.Worker, {
    construct(Worker, [source, options = {}]: [string | URL, WorkerOptions?], newTarget) {
      const start = (more: WorkerOptions) =>
        Reflect.construct(Worker, [source, { ...options, ...more }], newTarget)
      threads.setEnvironmentData(TAG_VARIABLE, currentTest()?.tag as string)
      // Node runs no --import before evaluated code, and none of ours in a thread that has settings of its own.
      if (!options.eval && !options.env && !options.execArgv) return start({})
      const preload = ['--require', preloadPath()]
      try {
        return start({ execArgv: [...preload, ...(options.execArgv ?? process.execArgv)] })
      } catch (error) {
        // The process has a flag that only a process can have.
        if (options.execArgv || (error as NodeJS.ErrnoException).code !== 'ERR_WORKER_INVALID_EXEC_ARGV')
          throw error
        return start({ execArgv: preload })
      }
    },
  })
}
