import { defineConfig } from 'tsdown'

export default defineConfig([
  {
    entry: ['src/entries/*.ts'],
    platform: 'neutral',
    deps: { neverBundle: [/^#/, /^node:/] },
    dts: true,
    logLevel: 'warn',
  },
  {
    // Kept apart, so that package.json's `imports` can choose one for each runtime.
    entry: 'src/formats/engines/*.{node,browser}.ts',
    outDir: 'dist/engines',
    platform: 'neutral',
    deps: { neverBundle: [/^node:/] },
    dts: false,
    logLevel: 'warn',
  },
])
