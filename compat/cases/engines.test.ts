import { cp, readFile, rm } from 'node:fs/promises'
import { join } from 'node:path'
import { beforeAll, expect, test } from 'vitest'
import { launchOptions } from '../../scripts/chromium.ts'
import { filesOf } from '../../test/support/doc-samples.ts'
import { fromCondaForge, fromDebian } from '../support/programs.ts'
import type { Project } from '../support/project.ts'
import { createProject, NPM_INSTALL } from '../support/project.ts'

const SUITES = ['conformance', 'escapes', 'service-worker', 'as-a-real-server', 'between-tests', 'sockets']
const WRONG_REPORT = /GET \S*\/users\?id=2 matched no expectation[^]*query id/

const engines = {
  async firefox() {
    const bin = await fromCondaForge('firefox=157', 'geckodriver')
    const options = { binary: join(bin, 'FirefoxApp/firefox'), args: ['-headless'] }
    return { command: [join(bin, 'geckodriver')], capabilities: { 'moz:firefoxOptions': options } }
  },
  async webkit() {
    await fromDebian('webkit2gtk-driver', 'xvfb', 'xauth')
    return { command: ['xvfb-run', '--auto-servernum', 'WebKitWebDriver'], capabilities: {} }
  },
}

let project: Project

beforeAll(async () => {
  project = await createProject('engines', {
    packages: [
      'vitest@5.1.2',
      '@vitest/browser@5.1.2',
      '@vitest/browser-playwright@5.1.2',
      'playwright@1.66',
      '@vitejs/plugin-react@6',
      'vitest-browser-react@2',
      'react@19',
      'react-dom@19',
      'graphql@16',
      'graphql-ws@6',
      'socket.io-client@4',
    ],
    manifest: { type: 'module' },
    copy: ['engines', 'components'],
  })
  const shared = ['test/browser', 'test/conformance', 'test/escapes', 'test/support']
  for (const path of [...shared, 'example/format-price.ts', 'public/blank.html'])
    await cp(path, join(project.folder, path), { recursive: true })
})

test.for(Object.entries(engines))(
  'the browser suites pass in %s, and a wrong test fails',
  async ([browser, install]) => {
    const env = { ENGINE: JSON.stringify({ browser, ...(await install()) }) }
    const suites = SUITES.map((name) => `test/browser/${name}.test`)
    const output = await project.fails(['vitest', 'run', 'wrong.test', ...suites], { env })
    expect(output, output).toMatch(new RegExp(`Test Files +1 failed \\| ${SUITES.length} passed`))
    expect(output).toMatch(WRONG_REPORT)
    expect(output).not.toContain('Unhandled')
  },
)

/** The manual's project, in Chromium. */
async function writeRecipe() {
  const files = filesOf('docs/component-tests.md')
  const config = files['vitest.config.ts']!.replace(
    'playwright()',
    `playwright(${JSON.stringify({ launchOptions })})`,
  )
  await project.write({ ...files, 'vitest.config.ts': config })
  return config
}

test('the manual’s component test passes', async () => {
  await writeRecipe()
  const output = await project.passes('vitest run --config vitest.config.ts greeting')
  expect(output).toContain('1 passed')
  expect(output).not.toMatch(/reload/i)
})

test('the suites pass with the script of a project’s own msw 2, and no plugin', async ({
  onTestFinished,
}) => {
  const config = (await writeRecipe())
    .replace(/,? ?expectwire\(\)/, '')
    .replace('airtight: true', '')
    .replace(
      'test: {',
      `test: { api: { host: '127.0.0.1' }, globalSetup: 'test/support/real-server-setup.ts',`,
    )
  await project.write({ 'own-script.config.ts': config })
  await project.passes([...NPM_INSTALL, '--no-save', 'msw@2.15.0'])
  await project.passes('msw init public --no-save')
  const script = join(project.folder, 'public/mockServiceWorker.js')
  onTestFinished(() => rm(script))
  expect(await readFile(script, 'utf8')).toContain('2.15.0')

  const suites = 'browser/conformance browser/escapes browser/service-worker'
  const output = await project.fails(
    `vitest run --config own-script.config.ts --no-file-parallelism wrong.test ${suites}`,
  )
  expect(output, output).toMatch(/Test Files +1 failed \| 3 passed/)
  expect(output).toMatch(WRONG_REPORT)
})
