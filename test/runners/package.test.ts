// The packed package, and the manual's set-ups on the versions of our lockfile. The matrix has the other versions.
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { mkdtemp, rm } from 'node:fs/promises'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { chromium } from '@playwright/test'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { succeed } from '../../compat/support/command.ts'
import { NPM_INSTALL } from '../../compat/support/project.ts'
import { launchOptions } from '../../scripts/chromium.ts'
import { filesOf, samplesOf, writeFiles } from '../support/doc-samples.ts'
import { serveBuiltStorybook } from '../support/storybook.ts'

const lockfile = readFileSync('package-lock.json', 'utf8')
const { packages: locked } = JSON.parse(lockfile)
const RUNNERS = [
  'vitest',
  '@vitest/browser-playwright',
  'vitest-browser-react',
  'vite',
  '@vitejs/plugin-react',
  'react',
  'react-dom',
  'jsdom',
  'happy-dom',
  'jest',
  '@playwright/test',
  'playwright',
  'storybook',
  '@storybook/react-vite',
  '@storybook/addon-vitest',
].map((name) => `${name}@${locked[`node_modules/${name}`].version}`)

const shop = createServer((_, response) =>
  response
    .setHeader('content-type', 'text/html')
    .end(
      `<body><script>fetch('/api/cart').then(async (r) => document.body.append((await r.json()).items.length + ' items'))</script>`,
    ),
)
let home: string
let origin: string
let tarball: string

beforeAll(async () => {
  home = await mkdtemp(join(tmpdir(), 'expectwire user '))
  await once(shop.listen(0, '127.0.0.1'), 'listening')
  origin = `http://127.0.0.1:${(shop.address() as AddressInfo).port}`
  await succeed(['npm', 'pack', '--ignore-scripts', '--pack-destination', home])
  tarball = join(home, `expectwire-${locked[''].version}.tgz`)
})

afterAll(async () => {
  shop.close().closeAllConnections()
  await rm(home, { recursive: true, force: true })
})

test('publint and arethetypeswrong find nothing', async () => {
  expect(await succeed(['npx', 'publint', '--strict', tarball])).not.toMatch(/Errors|Warnings/)
  const imported = ['browser', 'vitest', 'storybook']
  await succeed(['npx', 'attw', tarball, '--profile', 'esm-only', '--entrypoints', ...imported])
  const required = ['.', 'node', 'hooks', 'vite', 'playwright', 'har', 'openapi']
  await succeed(['npx', 'attw', tarball, '--entrypoints', ...required])
})

test('the lockfile names no registry', () => {
  expect(lockfile).not.toContain('"resolved"')
})

test('the package has the licences of what the build bundles', async () => {
  const notices = await succeed(['tar', '-xzOf', tarball, 'package/dist/THIRD-PARTY-NOTICES.txt'])
  // The bundler heads the code of each module with its path.
  const code = await succeed(['tar', '-xzOf', tarball])
  const bundled = new Set(code.match(/(?<=^\/\/ node_modules\/)(@[^/]+\/)?[^/]+/gm))
  expect([...bundled]).toEqual(expect.arrayContaining(['msw', 'rettime', 'yaml']))
  for (const name of bundled)
    expect(notices).toMatch(new RegExp(`^${name} \\d.*\\n\\n[^]{0,200}Permission`, 'm'))
})

/** Writes the files in a project folder of their own, and gives a way to run commands there. */
async function project(name: string, files: Record<string, string>) {
  const cwd = join(home, name)
  await writeFiles(cwd, { 'package.json': '{ "type": "module" }', ...files })
  return (command: string, env = {}) =>
    succeed(command, { cwd, env, path: [join(home, 'node_modules/.bin')] })
}

const withBrowser = (config: string) =>
  config.replace('playwright()', `playwright(${JSON.stringify({ launchOptions })})`)

describe('the manual’s set-ups', () => {
  beforeAll(async () => {
    await writeFiles(home, { 'package.json': '{ "private": true }' })
    await succeed([...NPM_INSTALL, tarball, ...RUNNERS], { cwd: home })
  })

  test('the README’s test passes, and fails with the README’s message', async () => {
    const right = filesOf('README.md')['order.test.ts']!
    const wrong = right.replace('{"quantity":2}', '{"quantity":"2"}')
    expect(await (await project('readme', { 'order.test.ts': right }))('vitest run')).toContain('1 passed')
    await expect((await project('readme', { 'order.test.ts': wrong }))('vitest run')).rejects.toThrow(
      samplesOf('README.md').find(({ language }) => language === 'text')!.code,
    )
  })

  test('the README’s lines for Jest do the same', async () => {
    const files = filesOf('README.md')
    const right = files['order.test.js']! + /^test\([^]*/m.exec(files['order.test.ts']!)![0]
    const wrong = right.replace('{"quantity":2}', '{"quantity":"2"}')
    const jestOn = async (code: string) =>
      (await project('readme-jest', { 'package.json': '{}', 'order.test.js': code }))('jest')
    expect(await jestOn(right)).toContain('1 passed')
    await expect(jestOn(wrong)).rejects.toThrow('Hint: The values differ only in type.')
  })

  test.for(['node', 'jsdom', 'happy-dom'])('Vitest in %s', async (environment) => {
    const inProject = await project('vitest', filesOf('docs/runners.md'))
    expect(await inProject(`vitest run --environment ${environment} cart.test.ts`)).toContain('1 passed')
  })

  test('Jest and node:test, in a CommonJS project', async () => {
    const inProject = await project('hooks', { ...filesOf('docs/runners.md'), 'package.json': '{}' })
    expect(await inProject('jest cart.test.js')).toContain('1 passed')
    expect(await inProject('node --test --test-reporter=tap cart.test.mjs')).toContain('# pass 1')
  })

  test('component tests', async () => {
    const files = filesOf('docs/component-tests.md')
    const config = withBrowser(files['vitest.config.ts']!)
    const inProject = await project('components', {
      ...files,
      'vitest.config.ts': config,
      'public/.keep': '',
    })
    if (!config.includes('expectwire()')) await inProject('msw init public --save')
    const output = await inProject('vitest run')
    expect(output).toContain('1 passed')
    expect(output).not.toMatch(/reload/i)
  })

  test('Playwright, in a CommonJS project', async () => {
    const config = `export default ${JSON.stringify({ use: { baseURL: origin, launchOptions } })}`
    const inProject = await project('playwright', {
      ...filesOf('docs/playwright.md'),
      'package.json': '{}',
      'playwright.config.ts': config,
    })
    expect(await inProject('playwright test cart.spec.ts')).toContain('1 passed')
  })

  test('Storybook, under its Vitest addon and built', async ({ onTestFinished }) => {
    const components = filesOf('docs/component-tests.md')
    const plugins = withBrowser(components['vitest.config.ts']!).replace(
      /plugins: \[.*\]/,
      'plugins: [react(), storybookTest()]',
    )
    // At the top, since the Vitest addon cannot load itself from above its root if that path has a space.
    const inProject = await project('.', {
      ...filesOf('docs/storybook.md'),
      'greeting.tsx': components['greeting.tsx']!,
      'vitest.config.ts': `import { storybookTest } from '@storybook/addon-vitest/vitest-plugin'\n${plugins}`,
    })
    const output = await inProject('vitest run', { STORYBOOK_DISABLE_TELEMETRY: '1' })
    expect(output).toContain('2 passed')
    expect(output).not.toMatch(/reload/i)

    const storybook = await serveBuiltStorybook(home, home)
    const browser = await chromium.launch(launchOptions)
    onTestFinished(() => browser.close().then(storybook.stop))
    const page = await browser.newPage()
    await page.goto(`${storybook.url}?path=/story/greeting--loaded`)
    await page.getByRole('tab', { name: 'Network' }).click()
    await page.getByText('1 of 1 expectations met').waitFor()
  })
})
