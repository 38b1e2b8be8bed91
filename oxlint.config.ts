import { defineConfig } from 'oxlint'

/** Each folder of `src` may import only from those before it. */
const LAYERS = [
  'platform',
  'formats',
  'request',
  'matchers',
  'responses',
  'expectations',
  'traffic',
  'report',
  'msw',
  'bindings',
  'server',
  'sockets',
  'runners',
  'har',
  'openapi',
  'explore',
  'entries',
]

function importRulesOf(layer: string, index: number) {
  const later = LAYERS.slice(index + 1).map((folder) => `../**/${folder}/**`)
  const patterns = [
    later.length > 0 && { group: later, message: 'Imports point one way; see docs/architecture.md.' },
    layer !== 'msw' && { regex: '^msw(/|$)', message: 'Only src/msw knows MSW.' },
    index < LAYERS.indexOf('bindings') && { regex: '^node:', message: 'This folder runs in browsers too.' },
  ]
  return ['error', { patterns: patterns.filter(Boolean) }] as never
}

export default defineConfig({
  plugins: ['typescript', 'import', 'oxc', 'unicorn'],
  categories: { correctness: 'error' },
  ignorePatterns: ['public/mockServiceWorker.js'],
  rules: {
    eqeqeq: 'error',
    'no-cond-assign': ['error', 'always'],
    'no-multi-assign': 'error',
    'no-nested-ternary': 'error',
    'no-return-assign': ['error', 'always'],
    'no-sequences': ['error', { allowInParentheses: false }],
    'import/no-cycle': 'error',
    'typescript/no-floating-promises': 'error',
    'typescript/no-meaningless-void-operator': 'off',
  },
  overrides: [
    ...LAYERS.map((layer, index) => ({
      files: [`src/${layer}/**`],
      rules: { 'no-restricted-imports': importRulesOf(layer, index) },
    })),
    { files: ['src/formats/engines/*.node.ts'], rules: { 'no-restricted-imports': 'off' } },
    // The runner awaits what `node:test`'s functions return.
    { files: ['compat/projects/**/*.{mjs,cjs}'], rules: { 'typescript/no-floating-promises': 'off' } },
    {
      files: ['**/*.test.*', 'test/**', 'e2e/**', 'bench/**'],
      rules: {
        'no-restricted-imports': 'off',
        'typescript/no-base-to-string': 'off',
        'typescript/restrict-template-expressions': 'off',
      },
    },
  ],
})
