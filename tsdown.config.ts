import { readFileSync } from 'node:fs'
import { resolve } from 'node:path'
import type { UserConfig } from 'tsdown'
import { defineConfig } from 'tsdown'
import { directBuiltins } from './scripts/build/builtins.ts'
import { codeSplitting, keepNodeOutOfPages } from './scripts/build/chunks.ts'
import { commonJsTypes, portableTypes } from './scripts/build/declarations.ts'
import { injectGlobals } from './scripts/build/inject-globals.ts'
import { chooseMswLater, MSW_PARTS, mswParts, plainEvents, trimMsw } from './scripts/build/msw-parts.ts'
import { notices } from './scripts/build/notices.ts'
import { importAddonByName } from './scripts/build/storybook-preview.ts'

const manifest = JSON.parse(readFileSync('package.json', 'utf8'))
const required: string[] = JSON.stringify(manifest.exports).match(/(?<=dist\/)[\w-]+(?=\.cjs)/g) ?? []
const nodeEngines: Record<string, string> = Object.fromEntries(
  Object.keys(manifest.imports)
    .filter((name) => !name.startsWith('#msw'))
    .map((name) => [
      name,
      manifest.imports[name].default.replace(/dist(.*)browser.js$/, 'src/formats$1node.ts'),
    ])
    .map(([name, source]) => [name, resolve(source)]),
)

const shared: UserConfig = { platform: 'neutral', dts: false, logLevel: 'warn' }
/** These have one CommonJS build for every runtime, so Jest loads them as they are. */
const PLAIN = ['@cfworker/json-schema', '@eslint-community/regexpp']
const alwaysBundle = Object.keys(manifest.dependencies)
  .filter((name) => !PLAIN.includes(name))
  .map((name) => new RegExp(`^${name}(/|$)`))

/** A suite reads and parses the package once for each test file. Text that is all ASCII decodes and scans faster. */
const quickToLoad = { comments: { jsdoc: false }, charset: 'ascii' } as const

/** In Jest's sandbox, each read of a global is a call into Node. No DOM or fake clock replaces these. */
const LANGUAGE_GLOBALS =
  'const { Array, ArrayBuffer, Error, JSON, Map, Math, Number, Object, Promise, Reflect, RegExp, Set, String, Symbol, Uint8Array, WeakMap } = globalThis;'

const MANAGER = 'src/entries/storybook.manager.ts'

export default defineConfig([
  {
    ...shared,
    entry: ['src/entries/*.ts', `!${MANAGER}`],
    deps: { neverBundle: [/^#/, /^node:/, /^expectwire\//] },
    dts: true,
    outputOptions: { ...quickToLoad, codeSplitting },
    plugins: [
      injectGlobals(),
      chooseMswLater(),
      portableTypes(),
      directBuiltins(),
      keepNodeOutOfPages(),
      importAddonByName(),
      notices(),
    ],
  },
  // Kept apart, because Storybook would bundle all of a shared file into its manager, MSW included.
  { ...shared, entry: MANAGER, dts: true, plugins: [notices()] },
  {
    // Kept apart, so that package.json's `imports` can choose one for each runtime.
    ...shared,
    entry: 'src/formats/engines/*.browser.ts',
    outDir: 'dist/engines',
    plugins: [notices()],
  },
  {
    // Under another name, because Vitest keeps "msw" out of Vite's bundles, where it then means the project's own or none.
    ...shared,
    entry: { 'msw.browser': MSW_PARTS },
    outDir: 'dist/engines',
    outputOptions: { paths: (id) => id.replace(/^msw/, '#msw-installed') },
    plugins: [mswParts()],
  },
  {
    // Node gets all of them in one small file, which loads in a fraction of the time that MSW's own modules take.
    ...shared,
    entry: { node: MSW_PARTS },
    outDir: 'dist/engines',
    deps: { alwaysBundle, onlyBundle: false },
    platform: 'node',
    fixedExtension: false,
    outputOptions: quickToLoad,
    plugins: [mswParts(Object.values(nodeEngines)), trimMsw(), plainEvents(), injectGlobals(), notices()],
  },
  {
    // For Jest, which cannot require an ES module, ours or a dependency's. Node itself requires the ES build.
    ...shared,
    entry: required.map((name) => `src/entries/${name}.ts`),
    format: 'cjs',
    platform: 'node',
    checks: { legacyCjs: false },
    alias: nodeEngines,
    deps: { alwaysBundle, onlyBundle: false },
    outputOptions: { ...quickToLoad, codeSplitting, dynamicImportInCjs: false, intro: LANGUAGE_GLOBALS },
    plugins: [trimMsw(), plainEvents(), injectGlobals(), directBuiltins(), notices(), commonJsTypes()],
  },
])
