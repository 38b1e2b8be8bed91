import { basename } from 'node:path'
import type { ChunkingContext, OutputBundle } from 'rolldown'
import type { TsdownPlugin } from 'tsdown'

/** The entries that run in pages, apart from `index`. */
const FOR_PAGES = [
  'browser',
  'vitest.browser',
  'vite.setup',
  'storybook',
  'storybook.preview',
  'storybook.setup',
  'har',
  'openapi',
]
const FOR_NODE = ['node', 'hooks']

function entriesAbove(id: string, context: ChunkingContext): string[] {
  const above = new Set([id])
  for (const each of above)
    for (const importer of context.getModuleInfo(each)?.importers ?? []) above.add(importer)
  return [...above].filter((each) => /[\\/]entries[\\/]/.test(each)).map((each) => basename(each, '.ts'))
}

function chunkOf(id: string, context: ChunkingContext): string | null {
  if (id.endsWith('.d.ts')) return null
  const entries = entriesAbove(id, context)
  const isAmong = (names: string[]) => names.some((name) => entries.includes(name))
  if (isAmong(['index']) || (isAmong(FOR_PAGES) && isAmong(FOR_NODE))) return 'core'
  if (isAmong(['hooks']) || /runners[\\/]intercept|bindings[\\/]node[\\/]/.test(id)) return 'in-node'
  return isAmong(['node']) ? 'processes' : null
}

/** Each file costs a test file about half a millisecond, so Node gets few. An entry stays a file of its own. */
export const codeSplitting = {
  includeDependenciesRecursively: false,
  groups: [{ name: chunkOf, test: (id: string) => !/[\\/]entries[\\/]/.test(id) }],
}

function loadedBy(fileName: string, bundle: OutputBundle): string[] {
  const loaded = new Set([fileName])
  for (const each of loaded) {
    const file = bundle[each]
    if (file?.type === 'chunk') for (const imported of file.imports) loaded.add(imported)
  }
  return [...loaded]
}

/** Fails the build if a page would load one of Node's own modules. */
export function keepNodeOutOfPages(): TsdownPlugin {
  return {
    name: 'keep-node-out-of-pages',
    generateBundle(_, bundle) {
      for (const entry of ['index', ...FOR_PAGES]) {
        const loaded = loadedBy(`${entry}.js`, bundle)
        if (loaded.some((name) => name.startsWith('node:')))
          this.error(`${entry}.js runs in pages, but loads ${loaded.slice(1).join(', ')}.`)
      }
    },
  }
}
