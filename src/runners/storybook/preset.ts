import { copyFile, mkdir } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import * as common from 'storybook/internal/common'
import type { Plugin } from 'vite'
import { allowFile } from '../vite/allow-file.ts'
import { WORKER_SCRIPT, workerScriptPath } from '../vite/worker-script.ts'

const LOWEST_MAJOR = 9
const SETUP_FILE = join(dirname(fileURLToPath(import.meta.url)), 'storybook.setup.js')

/** Serves the worker script. It gets a folder of its own, because the Vitest addon serves no single file. */
export async function staticDirs(existing: unknown[] = []): Promise<unknown[]> {
  requireRecentStorybook()
  const folder = common.resolvePathInStorybookCache('expectwire')
  await mkdir(folder, { recursive: true })
  await copyFile(workerScriptPath(), join(folder, WORKER_SCRIPT))
  return [...existing, { from: folder, to: '/' }]
}

function requireRecentStorybook(): void {
  const version = common.versions.storybook
  if (parseInt(version) >= LOWEST_MAJOR) return
  throw new Error(
    `expectwire/storybook needs Storybook ${LOWEST_MAJOR} or later, and this is ${version}. ` +
      'With this one, bind serviceWorker() from expectwire/browser in a loader of your own.',
  )
}

interface ViteConfig {
  optimizeDeps?: { include?: string[] }
  plugins?: unknown[]
  test?: { setupFiles?: string | string[] }
}

const allowSetupFile: Plugin = {
  name: 'expectwire:storybook',
  configResolved: (config) => allowFile(config, SETUP_FILE),
}

/** Vite reloads the page when it finds a dependency late, which fails a test run. */
export function viteFinal<Config extends ViteConfig>(config: Config): Config {
  const isInstalled = import.meta.url.includes('/node_modules/')
  const ours = isInstalled ? ['expectwire', 'expectwire/storybook', 'expectwire/storybook/preview'] : []
  const include = [...(config.optimizeDeps?.include ?? []), ...ours]
  // Only the Vitest addon reads this.
  const test = { ...config.test, setupFiles: [config.test?.setupFiles ?? [], SETUP_FILE].flat() }
  const plugins = [...(config.plugins ?? []), allowSetupFile]
  return { ...config, optimizeDeps: { ...config.optimizeDeps, include }, plugins, test }
}
