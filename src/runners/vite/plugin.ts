import { existsSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import type { Connect, Plugin, ResolvedConfig } from 'vite'
import type { VitestPluginContext } from 'vitest/node'
import { refuse } from '../../platform/arguments.ts'
import { allowFile } from './allow-file.ts'
import { WORKER_SCRIPT, workerScriptPath } from './worker-script.ts'

const SETUP_FILE = join(dirname(fileURLToPath(import.meta.url)), 'vite.setup.js')

/**
 * A Vite plugin that serves the worker script in development and in Vitest's browser mode, so that
 * `msw init` is not needed. A script in `public/` is served in its place. It adds nothing to a build.
 * @example export default defineConfig({ plugins: [expectwire()] })
 */
export function expectwire(): { name: string }
// The declared type names none of Vite's, so that it fits every version of Vite.
export function expectwire(
  ...extra: unknown[]
): Plugin & { configureVitest(context: VitestPluginContext): void } {
  if (extra[0] !== undefined) refuse('expectwire()', 'no argument', extra[0])
  return {
    name: 'expectwire',
    apply: 'serve',
    config: () => ({ optimizeDeps: { include: earlyDependencies() } }),
    configResolved: (config) => allowFile(config, SETUP_FILE),
    configureServer: ({ middlewares, config }) => void middlewares.use(serveWorkerScript(config)),
    configureVitest({ project: { config } }) {
      if (config.browser.enabled && !config.setupFiles.includes(SETUP_FILE))
        config.setupFiles.unshift(SETUP_FILE)
    },
  }
}

/** Vite reloads the page when it finds a dependency late, which fails a test run. A linked package is source to Vite. */
function earlyDependencies(): string[] {
  return import.meta.url.includes('/node_modules/') ? ['expectwire', 'expectwire/browser'] : []
}

function serveWorkerScript({ base, publicDir }: ResolvedConfig): Connect.NextHandleFunction {
  return (request, response, next) => {
    const path = request.url?.split('?')[0]
    if (path !== `/${WORKER_SCRIPT}` && path !== base + WORKER_SCRIPT) return next()
    if (publicDir && existsSync(join(publicDir, WORKER_SCRIPT))) return next()
    response.writeHead(200, { 'content-type': 'text/javascript', 'cache-control': 'no-cache' })
    response.end(readFileSync(workerScriptPath()))
  }
}
