import { storybookTest } from '@storybook/addon-vitest/vitest-plugin'
import react from '@vitejs/plugin-react'
import { defineConfig } from 'vitest/config'
import { inChromium, optimizeDeps } from './scripts/browser-project.ts'

const globalSetup = 'test/support/real-server-setup.ts'
// Loaded by Node itself, as an installed package is.
const server = { deps: { external: [/\/dist\//] } }

export default defineConfig({
  test: {
    // The real server's host, so that its cookies are same-site to the page.
    api: { host: '127.0.0.1' },
    projects: [
      {
        test: {
          name: 'node',
          include: ['src/**/*.test.ts', 'test/node/**/*.test.ts', 'example/*.test.ts'],
          globalSetup,
          testTimeout: 60_000,
          server,
        },
      },
      {
        plugins: [react()],
        optimizeDeps,
        test: {
          name: 'browser',
          include: ['test/browser/**/*.test.{ts,tsx}', 'example/*.test.tsx'],
          globalSetup,
          fileParallelism: false,
          browser: inChromium(),
        },
      },
      {
        plugins: [storybookTest()],
        optimizeDeps,
        test: { name: 'storybook', fileParallelism: false, browser: inChromium() },
      },
      {
        // These start test runners, browsers and installs of their own, so they go one at a time.
        test: {
          name: 'runners',
          include: ['test/runners/*.test.ts'],
          fileParallelism: false,
          testTimeout: 600_000,
          hookTimeout: 600_000,
        },
      },
    ],
  },
})
