import { defineConfig } from 'vitest/config'

export default defineConfig({
  test: {
    projects: [
      {
        resolve: { tsconfigPaths: true },
        test: { name: 'node', include: ['src/**/*.test.ts', 'test/node/**/*.test.ts', 'example/*.test.ts'] },
      },
    ],
  },
})
