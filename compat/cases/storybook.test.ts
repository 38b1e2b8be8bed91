import { chromium, expect as expectInPage } from '@playwright/test'
import { preview } from 'vite'
import { beforeAll, describe, expect, test } from 'vitest'
import { launchOptions } from '../../scripts/chromium.ts'
import type { Project } from '../support/project.ts'
import { createProject } from '../support/project.ts'

const see = expectInPage.configure({ timeout: 20_000 })
const env = { STORYBOOK_DISABLE_TELEMETRY: '1' }
const WRONG_REPORT = /GET \S*\/users\?id=2 matched no expectation[^]*query id/

const setups = [
  {
    storybook: 'storybook@9.0.0',
    framework: 'react-vite',
    view: ['react@18.0.0', 'react-dom@18.0.0'],
    runner: ['vite@6', 'vitest@3.2.4', '@vitest/browser@3.2.4'],
    hasSetupFile: true,
  },
  {
    storybook: 'storybook@10.0.0',
    framework: 'react-vite',
    view: ['react@19.3.1', 'react-dom@19.3.1'],
    runner: ['vite@7', 'vitest@4.0.1', '@vitest/browser-playwright@4.0.1'],
    hasSetupFile: true,
  },
  {
    storybook: 'storybook@11.0.5',
    framework: 'vue3-vite',
    view: ['vue@3.5.48', '@vitejs/plugin-vue@6'],
    runner: ['vite@8.4.4', 'vitest@5.1.2', '@vitest/browser-playwright@5.1.2'],
    hasSetupFile: false,
  },
]

/** What Storybook's own installer writes, with our addon added to `main.js` alone. */
function configFiles({ framework, runner, hasSetupFile }: (typeof setups)[number]) {
  const main = {
    framework: `@storybook/${framework}`,
    stories: ['../*.stories.js'],
    addons: ['@storybook/addon-docs', 'expectwire/storybook'],
  }
  const hasProviderPackage = runner.some((name) => name.includes('browser-playwright'))
  const browser = hasProviderPackage
    ? `provider: (await import('@vitest/browser-playwright')).playwright(${JSON.stringify({ launchOptions })}),
       instances: [{ browser: 'chromium' }]`
    : `provider: 'playwright', instances: [{ browser: 'chromium', launch: ${JSON.stringify(launchOptions)} }]`
  return {
    '.storybook/main.js': `export default ${JSON.stringify(main)}`,
    '.storybook/vitest.setup.js': `
      import { setProjectAnnotations } from '@storybook/${framework}'
      import * as preview from './preview.js'
      setProjectAnnotations([preview])`,
    'vitest.config.js': `
      import { storybookTest } from '@storybook/addon-vitest/vitest-plugin'
      export default {
        plugins: [storybookTest()],
        test: {
          setupFiles: ${JSON.stringify(hasSetupFile ? ['.storybook/vitest.setup.js'] : [])},
          browser: { enabled: true, headless: true, screenshotFailures: false, ${browser} },
        },
      }`,
  }
}

describe.for(setups)('$storybook on $view.0', (setup) => {
  const { storybook, framework, view, runner } = setup
  let project: Project

  beforeAll(async () => {
    const parts = [framework, 'addon-docs', 'addon-vitest']
    const packages = parts.map((name) => storybook.replace('storybook', `@storybook/${name}`))
    project = await createProject(storybook, {
      packages: [storybook, ...packages, ...view, ...runner, 'playwright@1.66'],
      manifest: { type: 'module' },
      copy: ['storybook', view[0]!.split('@')[0]!],
      files: configFiles(setup),
    })
  })

  test('under the Vitest addon, the wrong story alone fails, with our report', async () => {
    const output = await project.fails('vitest run', { env })
    expect(output, output).toMatch(/Tests +1 failed \| 2 passed/)
    expect(output).toMatch(/FAIL.*Wrong/)
    expect(output).toMatch(WRONG_REPORT)
  })

  test('built, it shows the report, the panel, and each story of a docs page', async ({ onTestFinished }) => {
    await project.passes('storybook build --quiet -o built', { env })
    const host = await preview({
      configFile: false,
      root: project.folder,
      appType: 'mpa',
      build: { outDir: 'built' },
      preview: { host: '127.0.0.1', port: 0 },
    })
    onTestFinished(() => host.close())
    const browser = await chromium.launch(launchOptions)
    onTestFinished(() => browser.close())
    const page = await browser.newPage()
    const url = host.resolvedUrls!.local[0]!

    await page.goto(`${url}?path=/story/user--wrong`)
    await see(page.frameLocator('#storybook-preview-iframe').locator('body')).toContainText(WRONG_REPORT)
    await page.getByText('Network').click({ timeout: 20_000 })
    await see(page.getByText('1 failed request.')).toBeVisible()

    await page.getByRole('navigation').getByText('Right').click()
    await see(page.getByText('1 of 1 expectations met.')).toBeVisible()
    await page.locator('summary', { hasText: 'id=1' }).click()
    await see(page.getByRole('region', { name: 'Response' })).toContainText(/200 OK[^]*Ada/)

    await page.goto(`${url}iframe.html?id=user--docs&viewMode=docs`)
    const framed = (name: string) =>
      page.frameLocator(`#story--user--${name}-inner > iframe`).locator('#storybook-root')
    await see(framed('right')).toHaveText('Hello, Ada')
    await see(framed('next')).toHaveText('Hello, Grace')
  })
})
