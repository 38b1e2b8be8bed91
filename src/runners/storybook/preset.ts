import { copyFile, mkdir } from 'node:fs/promises'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { resolvePathInStorybookCache } from 'storybook/internal/common'

/** Serves the worker script of the installed MSW. It gets a folder of its own, because the Vitest addon serves no single file. */
export async function staticDirs(existing: unknown[] = []): Promise<unknown[]> {
  const folder = resolvePathInStorybookCache('expectwire')
  await mkdir(folder, { recursive: true })
  await copyFile(
    createRequire(import.meta.url).resolve('msw/mockServiceWorker.js'),
    join(folder, 'mockServiceWorker.js'),
  )
  return [...existing, { from: folder, to: '/' }]
}

interface ViteConfig {
  optimizeDeps?: { include?: string[] }
}

/** Vite reloads the page when it finds a dependency late, which fails a test run. */
export function viteFinal<Config extends ViteConfig>(config: Config): Config {
  const isInstalled = import.meta.url.includes('/node_modules/')
  const ours = isInstalled ? ['expectwire', 'expectwire/storybook', 'expectwire/storybook/preview'] : []
  const include = [...(config.optimizeDeps?.include ?? []), ...ours]
  return { ...config, optimizeDeps: { ...config.optimizeDeps, include } }
}
