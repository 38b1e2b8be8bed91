import { expect, test } from 'vitest'
import { launchOptions } from '../../scripts/chromium.ts'
import { createProject } from '../support/project.ts'

const launch = JSON.stringify(launchOptions)
const PROVIDERS = {
  old: {
    head: '',
    browser: `provider: 'playwright', instances: [{ browser: 'chromium', launch: ${launch} }]`,
  },
  new: {
    head: `import { playwright } from '@vitest/browser-playwright'`,
    browser: `provider: playwright({ launchOptions: ${launch} }), instances: [{ browser: 'chromium' }]`,
  },
}

test.for([
  {
    name: 'the plugin, with Vitest 3.2, Vite 5 and msw 2',
    packages: ['vitest@3.2.0', '@vitest/browser@3.2.0', 'vite@5.0.0', 'msw@2.15.0'],
    provider: PROVIDERS.old,
  },
  {
    name: 'the plugin, with Vitest 5 and no msw of the project’s',
    packages: ['vitest@5.1.2', '@vitest/browser-playwright@5.1.2', 'vite@8.4.4'],
    provider: PROVIDERS.new,
  },
])('browser mode through $name', async ({ name, packages, provider }) => {
  const config = `${provider.head}
    import { expectwire } from 'expectwire/vite'
    const browser = { enabled: true, headless: true, screenshotFailures: false, ${provider.browser} }
    export default { plugins: [expectwire()], test: { browser } }`
  const project = await createProject(name, {
    packages: [...packages, 'playwright@1.66'],
    manifest: { type: 'module' },
    copy: ['browser'],
    files: { 'vitest.config.js': config, 'public/.keep': '' },
  })

  const output = await project.passes('vitest run -t right')
  expect(output).toContain('1 passed')
  expect(output).not.toMatch(/reload/i)
  expect(await project.fails('vitest run -t wrong')).toContain('/basket matched no expectation')
})
