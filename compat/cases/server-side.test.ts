import { once } from 'node:events'
import { readdir, readFile } from 'node:fs/promises'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { launchOptions } from '../../scripts/chromium.ts'
import { fromCondaForge } from '../support/programs.ts'
import { createProject, Project } from '../support/project.ts'

const PLAYWRIGHT = '@playwright/test@1.66.1'
const REACT = ['react@19', 'react-dom@19']
const SWALLOWED = 'wrong: the app swallows the failure of a request'
const PREFETCHED = 'wrong: a prefetch without the option'

async function listen(server: ReturnType<typeof createServer>) {
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return (server.address() as AddressInfo).port
}

const realHits: string[] = []
const realApi = createServer((request, response) => {
  if (request.url === '/count')
    return void response.end(String(realHits.filter((url) => url === '/catalogue').length))
  // `next dev` asks the registry for its latest version.
  if (!request.url!.startsWith('/-/package/')) realHits.push(request.url!)
  response.setHeader('content-type', 'application/json').end('{"name":"real"}')
})
const API = `http://127.0.0.1:${await listen(realApi)}`
const APP_ENV = { API, NEXT_TELEMETRY_DISABLED: '1', npm_config_registry: API, HOST: '127.0.0.1' }
afterAll(() => void realApi.close())

const createApp = (name: string, packages: string[], copy: string[], dependencies = {}) =>
  createProject(name, {
    packages: [PLAYWRIGHT, ...packages],
    manifest: { type: 'module', dependencies },
    copy: ['server-side', ...copy],
  })

const specsIn = (suite: any): any[] => [...(suite.specs ?? []), ...(suite.suites ?? []).flatMap(specsIn)]

/** Runs Playwright, which starts the app. Resolves to the number of tests that passed, and the errors of the rest. */
async function runSpecs(
  project: Project,
  command: string,
  args: string[],
  more: Record<string, string> = {},
) {
  const spare = createServer()
  const PORT = String(await listen(spare))
  await once(spare.close(), 'close')
  realHits.length = 0
  const APP_COMMAND = command.replace('$PORT', PORT)
  const env = { ...APP_ENV, PORT, APP_COMMAND, LAUNCH_OPTIONS: JSON.stringify(launchOptions), ...more }
  const { output } = await project.run(['playwright', 'test', ...args], { env })
  const report = await project.readJson('results.json')
  expect(report.errors, output).toEqual([])
  const failed = specsIn(report).filter(({ ok }) => !ok)
  const errors = failed.map(({ title, tests }) => [
    title,
    tests[0].results[0].errors.map(({ message }: Error) => message).join('\n'),
  ])
  return {
    passed: report.stats.expected as number,
    errors: Object.fromEntries(errors) as Record<string, string>,
  }
}

async function expectShopToWork(project: Project, command: string, env?: Record<string, string>) {
  const { passed, errors } = await runSpecs(project, command, ['shop.spec'], env)
  expect(errors).toEqual({ [SWALLOWED]: expect.stringMatching(/POST \S*\/views.*server/s) })
  expect(passed).toBe(21)
  expect(realHits).toEqual([])
}

describe('Express with axios', () => {
  let project: Project
  beforeAll(async () => {
    project = await createApp('express', ['express@5.3.0', 'axios@1.22.0'], ['express-shop'])
  })

  test('serves parallel tests', () => expectShopToWork(project, 'node server.js'))

  test('does so on the oldest Node', async () => {
    const folder = await fromCondaForge('nodejs=22.12')
    await expectShopToWork(new Project('express', [folder]), 'node server.js')
  })

  test('fails a test, before it calls anything, if it lacks the preload', async () => {
    const { errors } = await runSpecs(project, 'node server.js', ['-g', 'test 1 '], { PRELOAD: '' })
    expect(Object.values(errors)).toEqual([
      expect.stringContaining("NODE_OPTIONS='--import expectwire/register'"),
    ])
    expect(realHits).toEqual([])
  })
})

describe('React Router', () => {
  let project: Project
  beforeAll(async () => {
    const router = ['react-router@8.5.5', '@react-router/dev@8.5.5', '@react-router/serve@8.5.5']
    project = await createApp(
      'react-router',
      [...REACT, ...router, 'vite@8.4.5'],
      ['react-shop', 'react-router-shop'],
      // Its build looks for these here, and otherwise installs them itself.
      { '@react-router/node': '8.5.5', isbot: '5' },
    )
  })

  test('serves parallel tests from its build', async () => {
    await project.passes('react-router build')
    await expectShopToWork(project, 'react-router-serve build/server/index.js')
  })

  test('serves parallel tests under Vite', () =>
    expectShopToWork(project, 'react-router dev --host 127.0.0.1 --port $PORT'))
})

test('Nuxt serves parallel tests under nuxt dev, which hands each request to a worker', async () => {
  const project = await createApp('nuxt', ['nuxt@4.4.5'], ['nuxt-shop'])
  const env = { READY_PATH: '/ready', NUXT_TELEMETRY_DISABLED: '1' }
  await expectShopToWork(project, 'nuxt dev --host 127.0.0.1', env)
})

const nextCommand = (mode: string) => `next ${mode} --hostname 127.0.0.1`

async function expectNoMockOnDisk(project: Project, folder: string) {
  const entries = await readdir(join(project.folder, folder), { recursive: true, withFileTypes: true })
  const files = entries
    .filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => join(parentPath, name))
  expect(files.filter((file) => file.includes('cache/images/'))).toEqual([])
  for (const file of files.filter((each) => /fetch-cache|\.(html|rsc|body)$/.test(each))) {
    const text = await readFile(file, 'utf8')
    const cached = file.includes('fetch-cache') ? JSON.parse(text).data.body : ''
    expect(text + Buffer.from(cached, 'base64').toString(), file).not.toContain('mock-')
  }
}

async function expectCachesApart(project: Project, mode: string) {
  const { passed, errors } = await runSpecs(project, nextCommand(mode), ['caches.spec'])
  expect(errors).toEqual(mode === 'dev' ? {} : { [PREFETCHED]: expect.stringContaining('serverSide: true') })
  expect(passed).toBe(mode === 'dev' ? 13 : 11)
  const withNoTest = ['/catalogue', '/offer', '/article']
  const ofNext = mode === 'dev' ? ['/font.css', '/api/v1/record'] : []
  expect(new Set(realHits)).toEqual(new Set([...withNoTest, ...ofNext]))
  await expectNoMockOnDisk(project, '.next')
}

describe('Next.js', () => {
  let project: Project
  beforeAll(async () => {
    project = await createApp('next', [...REACT, 'next@16.5.3'], ['react-shop', 'next-shop'])
  })

  test.for(['start', 'dev'])('serves parallel tests under next %s, and keeps no mock', async (mode) => {
    if (mode === 'start') await project.passes('next build', { env: APP_ENV })
    await expectShopToWork(project, nextCommand(mode))
    await expectCachesApart(project, mode)
  })

  test('keeps no mock with cacheComponents', async () => {
    await project.passes('next build', { env: APP_ENV, cwd: 'components' })
    const outcome = await runSpecs(project, nextCommand('start'), ['use-cache.spec'], {
      APP_FOLDER: 'components',
    })
    expect(outcome).toEqual({ passed: 2, errors: {} })
    expect(new Set(realHits)).toEqual(new Set(['/offer']))
    await expectNoMockOnDisk(project, 'components/.next')
  })
})

// Its `next dev` calls the public registry, whatever it is told.
test('Next.js 15 keeps no mock under next start', async () => {
  const project = await createApp('next 15', [...REACT, 'next@15.5.31'], ['react-shop', 'next-shop'])
  const read = (file: string) => readFile(join(project.folder, file), 'utf8')
  await project.write({
    'middleware.js': await read('proxy.js'),
    'app/actions.js': (await read('app/actions.js')).replaceAll('updateTag', 'revalidateTag'),
    'next.config.js': (await read('next.config.js')).replace('dangerouslyAllowLocalIP: true,', ''),
  })
  await project.passes('next build', { env: APP_ENV })
  await expectCachesApart(project, 'start')
})
