import { defineConfig } from '@playwright/test'

const {
  APP_COMMAND,
  APP_FOLDER,
  PORT,
  READY_PATH,
  LAUNCH_OPTIONS,
  PRELOAD = '--import expectwire/register',
} = process.env
const readiness = READY_PATH ? { url: `http://127.0.0.1:${PORT}${READY_PATH}` } : { port: Number(PORT) }

export default defineConfig({
  testDir: 'specs',
  fullyParallel: true,
  workers: 2,
  timeout: 90_000,
  // One test of a run is wrong on purpose. Any more, and the rest would only wait for their time-outs.
  maxFailures: 2,
  expect: { timeout: 60_000 },
  reporter: [['json', { outputFile: 'results.json' }], ['line']],
  webServer: { command: APP_COMMAND, cwd: APP_FOLDER, ...readiness, env: { NODE_OPTIONS: PRELOAD } },
  use: {
    baseURL: `http://127.0.0.1:${PORT}`,
    serverSide: true,
    serverOptions: { order: 'strict', airtight: true },
    launchOptions: JSON.parse(LAUNCH_OPTIONS),
  },
})
