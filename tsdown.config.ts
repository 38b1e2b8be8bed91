import { readFileSync } from 'node:fs'
import { resolve } from 'node:path'
import type { UserConfig } from 'tsdown'
import { defineConfig } from 'tsdown'
import { commonJsTypes, portableTypes } from './scripts/build/declarations.ts'
import { injectGlobals } from './scripts/build/inject-globals.ts'
import { chooseMswLater, MSW_PARTS, mswParts, plainEvents, trimMsw } from './scripts/build/msw-parts.ts'
import { notices } from './scripts/build/notices.ts'

const manifest = JSON.parse(readFileSync('package.json', 'utf8'))
const required: string[] = JSON.stringify(manifest.exports).match(/(?<=dist\/)[\w-]+(?=\.cjs)/g) ?? []
const nodeEngines = Object.keys(manifest.imports)
  .filter((name) => name !== '#msw')
  .map((name) => [name, resolve(manifest.imports[name].node.replace(/dist(.*)js$/, 'src/formats$1ts'))])

const shared: UserConfig = { platform: 'neutral', dts: false, logLevel: 'warn' }
/** These have one CommonJS build for every runtime, so Jest loads them as they are. */
const PLAIN = ['@cfworker/json-schema', '@eslint-community/regexpp']
const alwaysBundle = Object.keys(manifest.dependencies)
  .filter((name) => !PLAIN.includes(name))
  .map((name) => new RegExp(`^${name}(/|$)`))

/** A suite loads the package once for each test file, and each file of ours costs it about half a millisecond. */
const codeSplitting = {
  groups: [
    { name: 'core', test: /src[\\/](entries[\\/]index|server[\\/]finish|bindings[\\/]page[\\/]cors)\.ts$/ },
    { name: 'in-node', test: /src[\\/](bindings[\\/]node|runners[\\/]intercept)[\\/].*(?<!\.d)\.ts$/ },
  ],
}

export default defineConfig([
  {
    ...shared,
    entry: ['src/entries/*.ts'],
    deps: { neverBundle: [/^#/, /^node:/, /^expectwire\//] },
    dts: true,
    outputOptions: { codeSplitting },
    plugins: [injectGlobals(), chooseMswLater(), portableTypes(), notices()],
  },
  {
    // Kept apart, so that package.json's `imports` can choose one for each runtime.
    ...shared,
    entry: 'src/formats/engines/*.{node,browser}.ts',
    outDir: 'dist/engines',
    deps: { neverBundle: [/^node:/] },
    plugins: [notices()],
  },
  { ...shared, entry: { 'msw.browser': MSW_PARTS }, outDir: 'dist/engines', plugins: [mswParts()] },
  {
    // One small file loads in a fraction of the time that MSW's own modules take.
    ...shared,
    entry: { 'msw.node': MSW_PARTS },
    outDir: 'dist/engines',
    deps: { alwaysBundle, onlyBundle: false },
    platform: 'node',
    fixedExtension: false,
    plugins: [mswParts(), trimMsw(), plainEvents(), injectGlobals(), notices()],
  },
  {
    // For Jest, which cannot require an ES module, ours or a dependency's. Node itself requires the ES build.
    ...shared,
    entry: required.map((name) => `src/entries/${name}.ts`),
    format: 'cjs',
    platform: 'node',
    checks: { legacyCjs: false },
    alias: Object.fromEntries(nodeEngines),
    deps: { alwaysBundle, onlyBundle: false },
    outputOptions: { codeSplitting, dynamicImportInCjs: false },
    plugins: [trimMsw(), plainEvents(), injectGlobals(), notices(), commonJsTypes()],
  },
])
