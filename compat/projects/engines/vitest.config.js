import { expectwire } from 'expectwire/vite'
import { defineConfig } from 'vitest/config'
import { webDriver } from './webdriver.js'

const { browser, ...driver } = JSON.parse(process.env.ENGINE)

export default defineConfig({
  plugins: [expectwire()],
  optimizeDeps: { include: ['expectwire/vitest', 'react/jsx-dev-runtime', 'vitest-browser-react'] },
  test: {
    api: { host: '127.0.0.1' },
    globalSetup: 'test/support/real-server-setup.ts',
    fileParallelism: false,
    browser: {
      enabled: true,
      headless: true,
      screenshotFailures: false,
      provider: webDriver(driver),
      instances: [{ browser }],
    },
  },
})
