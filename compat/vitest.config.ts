import { defineConfig } from 'vitest/config'

export default defineConfig({
  test: {
    include: ['compat/cases/*.test.ts'],
    globalSetup: 'compat/support/pack.ts',
    // One at a time, so that only one browser runs.
    fileParallelism: false,
    testTimeout: 600_000,
    hookTimeout: 600_000,
  },
})
