import { defineConfig } from '@playwright/test'
import { launchOptions } from './scripts/chromium.ts'

export default defineConfig({
  testDir: 'e2e',
  // Starts the example's page on a free port, and puts its URL in EXAMPLE_URL.
  globalSetup: './e2e/serve-example.ts',
  workers: 1,
  forbidOnly: true,
  timeout: 90_000,
  use: {
    baseURL: process.env.EXAMPLE_URL,
    launchOptions: { ...launchOptions, args: [...launchOptions.args, '--disable-auto-reload'] },
  },
})
