import { playwright } from '@vitest/browser-playwright'
import type { BrowserConfigOptions } from 'vitest/node'
import { launchOptions } from './chromium.ts'

/** Vitest's browser settings, fresh for each project, because Vitest writes into them. */
export function inChromium(): BrowserConfigOptions {
  return {
    enabled: true,
    headless: true,
    screenshotFailures: false,
    provider: playwright({ launchOptions }),
    instances: [{ browser: 'chromium' }],
  }
}

/** Inside this repository the package is source to Vite, which would find these late and reload a running test. */
export const optimizeDeps = {
  include: [
    'msw',
    'msw/browser',
    'msw/experimental',
    'graphql',
    'json-p3',
    'jsonpath-plus',
    'xpath',
    'yaml',
    '@cfworker/json-schema',
    '@eslint-community/regexpp',
    'graphql-ws',
    'socket.io-client',
  ],
}
