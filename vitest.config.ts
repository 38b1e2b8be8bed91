import react from '@vitejs/plugin-react'
import { playwright } from '@vitest/browser-playwright'
import { defineConfig } from 'vitest/config'
import { launchOptions } from './scripts/chromium.ts'

const globalSetup = 'test/support/real-server-setup.ts'

export default defineConfig({
  test: {
    // The real server's host, so that its cookies are same-site to the page.
    api: { host: '127.0.0.1' },
    projects: [
      '.storybook/vitest.*.ts',
      {
        test: {
          name: 'node',
          include: ['src/**/*.test.ts', 'test/node/**/*.test.ts', 'example/*.test.ts'],
          globalSetup,
          testTimeout: 60_000,
          // Loaded by Node itself, as an installed package is.
          server: { deps: { external: [/\/dist\//] } },
        },
      },
      {
        plugins: [react()],
        optimizeDeps: {
          include: [
            'msw',
            'msw/browser',
            'msw/experimental',
            'json-p3',
            'jsonpath-plus',
            'xpath',
            'yaml',
            '@cfworker/json-schema',
            '@eslint-community/regexpp',
          ],
        },
        test: {
          name: 'browser',
          include: ['test/browser/**/*.test.{ts,tsx}', 'example/*.test.tsx'],
          globalSetup,
          fileParallelism: false,
          browser: {
            enabled: true,
            headless: true,
            screenshotFailures: false,
            provider: playwright({ launchOptions }),
            instances: [{ browser: 'chromium' }],
          },
        },
      },
    ],
  },
})
