import { defineConfig } from 'oxlint'

/** Each folder of `src` may import only from those before it. */
const LAYERS = [
  'platform',
  'url',
  'xml',
  'jsonpath',
  'request',
  'values',
  'matchers',
  'responses',
  'expectations',
  'report',
  'msw',
  'server',
  'bindings',
  'integrations',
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
    'import/no-cycle': 'error',
    'typescript/no-floating-promises': 'error',
    'typescript/no-meaningless-void-operator': 'off',
  },
  overrides: [
    ...LAYERS.map((layer, index) => ({
      files: [`src/${layer}/**`],
      rules: { 'no-restricted-imports': importRulesOf(layer, index) },
    })),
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
