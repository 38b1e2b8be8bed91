import { execFile } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, readFileSync } from 'node:fs'
import { cp, mkdtemp, rm } from 'node:fs/promises'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { tmpdir } from 'node:os'
import { delimiter, join, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { chromium } from '@playwright/test'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { launchOptions } from '../../scripts/chromium.ts'
import { filesOf, samplesOf, writeFiles } from '../support/doc-samples.ts'
import { childEnv } from '../support/run-node.ts'
import { serveBuiltStorybook } from '../support/storybook.ts'

const { engines, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'))
const { packages: locked } = JSON.parse(readFileSync('package-lock.json', 'utf8'))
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
]
const PEER_OF: Record<string, string> = {
  '@vitest/browser-playwright': 'vitest',
  'react-dom': 'react',
  playwright: '@playwright/test',
  '@storybook/react-vite': 'storybook',
  '@storybook/addon-vitest': 'storybook',
}
const lockedVersion = (name: string) => locked[`node_modules/${name}`].version
const lowestVersion = (name: string) =>
  (name === 'node' ? engines.node : peerDependencies[PEER_OF[name] ?? name])?.replace(/^\D+/, '') ??
  lockedVersion(name)

/** Resolves to the command's output, and rejects with it if the command fails. */
function run(cwd: string, [command, ...args]: string[], env: Record<string, string> = {}) {
  // Nothing of this checkout, or of the npm that started this run, may stand in for what the user has.
  const inherited = Object.entries(childEnv()).filter(
    ([name]) => !/^npm_(package|lifecycle|config_(local_prefix|loglevel))/.test(name),
  )
  const PATH = process.env
    .PATH!.split(delimiter)
    .filter((folder) => !folder.startsWith(resolve('node_modules')))
    .join(delimiter)
  return new Promise<string>((resolve, reject) => {
    execFile(
      command!,
      args,
      { cwd, env: { ...Object.fromEntries(inherited), PATH, ...env }, timeout: 500_000, maxBuffer: 2 ** 26 },
      (error, stdout, stderr) =>
        error ? reject(new Error(stdout + stderr || error.message)) : resolve(stdout + stderr),
    )
  })
}

const shop = createServer((_, response) =>
  response
    .setHeader('content-type', 'text/html')
    .end(
      `<body><script>fetch('/api/cart').then(async (r) => document.body.append((await r.json()).items.length + ' items'))</script>`,
    ),
)
let temp: string
let origin: string
let tarball: string

beforeAll(async () => {
  temp = await mkdtemp(join(tmpdir(), 'expectwire-'))
  await once(shop.listen(0, '127.0.0.1'), 'listening')
  origin = `http://127.0.0.1:${(shop.address() as AddressInfo).port}`
  await run('.', ['npm', 'pack', '--pack-destination', temp])
  tarball = join(temp, `expectwire-${locked[''].version}.tgz`)
})

afterAll(async () => {
  shop.close().closeAllConnections()
  await rm(temp, { recursive: true, force: true })
})

/** A repository of the working tree as it is, committed or not. */
async function gitUrl() {
  const repository = join(temp, 'repository')
  const files = await run('.', ['git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard'])
  for (const file of files.split('\0').filter((name) => existsSync(name)))
    await cp(file, join(repository, file))
  for (const args of [
    ['init'],
    ['add', '.'],
    [
      '-c',
      'user.name=test',
      '-c',
      'user.email=test@example.test',
      '-c',
      'commit.gpgsign=false',
      'commit',
      '-m',
      'test',
    ],
  ])
    await run(repository, ['git', ...args])
  return `git+${pathToFileURL(repository)}`
}

test('publint and arethetypeswrong find nothing', async () => {
  expect(await run('.', ['npx', 'publint', '--strict', '--level', 'suggestion', tarball])).toContain(
    'All good',
  )
  await run('.', ['npx', 'attw', '--profile', 'esm-only', tarball])
})

describe.for([
  { from: 'npm pack, with the locked versions', source: async () => tarball, versionOf: lockedVersion },
  { from: 'a git URL, with the lowest versions', source: gitUrl, versionOf: lowestVersion },
])('installed from $from', ({ source, versionOf }) => {
  let home: string
  const install = (...specs: string[]) =>
    run(home, [
      'npm',
      'install',
      '--save-dev',
      '--save-exact',
      '--prefer-offline',
      '--no-audit',
      '--no-fund',
      ...specs,
    ])
  const pinned = (name: string) => `${name}@${versionOf(name)}`
  const withBrowser = (config: string) =>
    config.replace('playwright()', `playwright(${JSON.stringify({ launchOptions })})`)

  /** Writes the files in a project folder of their own, and gives a way to run commands there. */
  async function project(name: string, files: Record<string, string>) {
    const folder = join(home, name)
    await writeFiles(folder, { 'package.json': '{ "type": "module" }', ...files })
    const PATH = join(home, 'node_modules/.bin') + delimiter + process.env.PATH
    return (command: string, env = {}) =>
      run(folder, command.split(' '), { PATH, REAL_ORIGIN: origin, ...env })
  }

  beforeAll(async () => {
    home = await mkdtemp(join(temp, 'user '))
    await writeFiles(home, { 'package.json': '{ "private": true, "allowScripts": { "node": true } }' })
    await install(await source(), pinned('msw'), pinned('node'))
  })

  test('a Node user gets no optional peer, and has node:test, HAR and OpenAPI', async () => {
    expect(RUNNERS.filter((name) => existsSync(join(home, 'node_modules', name)))).toEqual([])
    const inProject = await project('plain', {
      ...filesOf('docs/node.md'),
      'entries.mjs': readFileSync('test/fixtures/consumer/entries.mjs', 'utf8'),
    })
    expect(await inProject('node entries.mjs')).toContain(`done on v${versionOf('node')}`)
    expect(await inProject('node --test --test-reporter=tap cart.node.mjs')).toContain('# pass 1')
  })

  describe('the docs’ recipes', () => {
    beforeAll(() => install(...RUNNERS.map(pinned)).then(() => {}))

    test('the README’s test passes, and fails with the README’s message', async () => {
      const files = filesOf('README.md')
      const wrong = { 'order.test.ts': files['order.test.ts']!.replace('{"quantity":2}', '{"quantity":"2"}') }
      expect(await (await project('readme', files))('vitest run')).toContain('1 passed')
      await expect((await project('readme', wrong))('vitest run')).rejects.toThrow(
        samplesOf('README.md').find(({ language }) => language === 'text')!.code,
      )
    })

    test.for(['node', 'jsdom', 'happy-dom'])('Vitest in %s', async (environment) => {
      const inProject = await project('vitest', filesOf('docs/node.md'))
      expect(await inProject(`vitest run --environment ${environment}`)).toContain('1 passed')
    })

    test('Jest', async () => {
      const inProject = await project('jest', filesOf('docs/node.md'))
      expect(await inProject('jest __tests__', { NODE_OPTIONS: '--experimental-vm-modules' })).toContain(
        '1 passed',
      )
    })

    test('component tests', async () => {
      const files = filesOf('docs/component-tests.md')
      const inProject = await project('components', {
        ...files,
        'vitest.config.ts': withBrowser(files['vitest.config.ts']!),
        'public/.keep': '',
      })
      await inProject('msw init public --save')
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
      expect(await inProject('playwright test')).toContain('1 passed')
    })

    test('Storybook, under its Vitest addon and built', async ({ onTestFinished }) => {
      const components = filesOf('docs/component-tests.md')
      const config = `import { storybookTest } from '@storybook/addon-vitest/vitest-plugin'\n${withBrowser(components['vitest.config.ts']!).replace('react()]', 'react(), storybookTest()]')}`
      // At the top, since the Vitest addon cannot load itself from above its root if that path has a space.
      const inProject = await project('.', {
        ...filesOf('docs/storybook.md'),
        'greeting.tsx': components['greeting.tsx']!,
        'vitest.config.ts': config,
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
})
