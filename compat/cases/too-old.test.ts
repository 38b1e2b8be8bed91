// The cases for Vitest 2 and Playwright 1.54 are beside those of their later versions.
import { beforeAll, expect, test } from 'vitest'
import { fromCondaForge } from '../support/programs.ts'
import type { Project } from '../support/project.ts'
import { createProject } from '../support/project.ts'

const FILES = {
  'bind.mjs': `
    import { intercept } from 'expectwire/node'
    await intercept(async () => {})`,
  'instance.mjs': `
    import { createMockServer, mswInstance } from 'expectwire'
    import { createRequire } from 'node:module'
    const msw = createRequire(import.meta.url)('msw/node').setupServer()
    msw.listen()
    await createMockServer().bindTo(mswInstance(msw))`,
  'fixture.test.js': `
    import { test } from 'expectwire/vitest'
    test('binds', () => {})`,
  '.storybook/main.js': `export default { framework: '@storybook/html-vite', stories: [], addons: ['expectwire/storybook'] }`,
}

let project: Project
beforeAll(async () => {
  const packages = ['msw@1.3.5', 'vitest@3.0.9', 'vite@6', 'storybook@8.6.14', '@storybook/html-vite@8.6.14']
  project = await createProject('too old', { packages, manifest: { type: 'module' }, files: FILES })
})

test.for(['nodejs=18', 'nodejs=20'])('%s', async (spec) => {
  const { output } = await project.run('node bind.mjs', { path: [await fromCondaForge(spec)] })
  expect(output).toMatch(/expectwire needs Node 22\.12 or later, and this is (18|20)\./)
})

test('msw 1', async () => {
  expect(await project.fails('node instance.mjs')).toMatch(/needs msw 2 or later.*nodeProcess\(\)/)
})

test('Vitest 3.0', async () => {
  expect(await project.fails('vitest run')).toMatch(/needs Vitest 3\.2.*expectwire\/hooks/)
})

test('Storybook 8', async () => {
  const output = await project.fails('storybook build --disable-telemetry')
  expect(output).toMatch(/needs Storybook 9 or later, and this is 8\.6[^]*serviceWorker\(\)/)
})
