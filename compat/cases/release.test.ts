// projects/release is written as the manual of 0.1.0 told its users. It must pass as it is, so never update it.
import { once } from 'node:events'
import { readFile } from 'node:fs/promises'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { join } from 'node:path'
import { beforeAll, expect, onTestFinished, test } from 'vitest'
import { launchOptions } from '../../scripts/chromium.ts'
import type { Project } from '../support/project.ts'
import { createProject } from '../support/project.ts'

const PACKAGES = [
  ['msw@3.0.11'],
  ['vitest@5.1.2', '@vitest/browser-playwright@5.1.2', 'vite@8.4.4'],
  ['react@19.3.1', 'react-dom@19.3.1', '@vitejs/plugin-react@6', 'vitest-browser-react@2'],
  ['storybook@11.0.5', '@storybook/react-vite@11.0.5', '@storybook/addon-vitest@11.0.5'],
  ['jest@30.5.2', 'jest-fixed-jsdom@0.0.11', '@playwright/test@1.66.1', 'playwright@1.66.1'],
].flat()

const VITEST_CONFIG = `
  import { storybookTest } from '@storybook/addon-vitest/vitest-plugin'
  import react from '@vitejs/plugin-react'
  import { playwright } from '@vitest/browser-playwright'
  const provider = playwright(${JSON.stringify({ launchOptions })})
  const browser = { enabled: true, headless: true, screenshotFailures: false, provider, instances: [{ browser: 'chromium' }] }
  export default ({ mode }) => ({
    node: { test: { include: ['*.test.ts'] } },
    page: { plugins: [react()], test: { include: ['*.test.tsx'], fileParallelism: false, browser } },
    stories: { plugins: mode === 'stories' ? [react(), storybookTest()] : [], test: { browser } },
  })[mode]`

let project: Project
beforeAll(async () => {
  project = await createProject('release', {
    packages: PACKAGES,
    manifest: { type: 'module' },
    copy: ['release'],
    files: { 'vitest.config.js': VITEST_CONFIG, 'public/.keep': '' },
  })
  await project.passes('msw init public --no-save')
})

/** Gives `file` a slip for the rest of the test. */
async function slip(file: string, right: string, wrong: string) {
  const code = await readFile(join(project.folder, file), 'utf8')
  onTestFinished(() => project.write({ [file]: code }))
  await project.write({ [file]: code.replace(right, wrong) })
}

test('Vitest in Node', async () => {
  expect(await project.passes('vitest run --mode node')).toMatch(/Tests +3 passed/)
  await slip('order.test.ts', '"quantity":2', '"quantity":"2"')
  expect(await project.fails('vitest run --mode node order')).toContain('The values differ only in type')
})

test('node:test, and Jest with ES modules', async () => {
  expect(await project.passes('node --test --test-reporter=tap cart.node.mjs')).toContain('# pass 1')
  const env = { NODE_OPTIONS: '--experimental-vm-modules' }
  for (const environment of ['node', 'jest-fixed-jsdom'])
    expect(await project.passes(`jest --env ${environment} __tests__`, { env })).toContain('1 passed')
})

test('component tests, on the script of msw init', async () => {
  expect(await project.passes('vitest run --mode page')).toMatch(/Tests +3 passed/)
  await slip('greeting.tsx', '/api/me', '/api/you')
  expect(await project.fails('vitest run --mode page greeting')).toContain('/api/you matched no expectation')
})

test('stories', async () => {
  const env = { STORYBOOK_DISABLE_TELEMETRY: '1' }
  expect(await project.passes('vitest run --mode stories', { env })).toMatch(/Tests +2 passed/)
})

test('Playwright', async () => {
  const page = `<body><script>
    fetch('/api/cart').then((response) => response.json()).then(({ items }) => document.body.append(items.length + ' items'))
  </script>`
  const app = createServer((_, response) => response.setHeader('content-type', 'text/html').end(page))
  onTestFinished(() => void app.close().closeAllConnections())
  await once(app.listen(0, '127.0.0.1'), 'listening')
  const use = { baseURL: `http://127.0.0.1:${(app.address() as AddressInfo).port}`, launchOptions }
  await project.write({ 'playwright.config.js': `export default ${JSON.stringify({ use })}` })
  expect(await project.passes('playwright test cart.spec')).toContain('1 passed')
})
