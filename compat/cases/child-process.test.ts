import { cp, rm } from 'node:fs/promises'
import { join } from 'node:path'
import { expect, inject, test } from 'vitest'
import { filesOf } from '../../test/support/doc-samples.ts'
import { succeed } from '../support/command.ts'
import { fromCondaForge } from '../support/programs.ts'
import { createProject, NPM_INSTALL, Project } from '../support/project.ts'

const CLI = `const response = await fetch('https://shop.test/cart')
console.log(await response.text())
`

const BLOCKED = `import { execFileSync } from 'node:child_process'
import { createMockServer } from 'expectwire'
import { childProcess } from 'expectwire/node'

const server = createMockServer()
const child = childProcess()
await server.bindTo(child)
const swallowing = "fetch('https://shop.test/usage').catch(() => {})"
execFileSync(process.execPath, ['-e', swallowing], { env: { ...process.env, ...child.env } })
await server.verify()
`

const PARENT = `import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import { createMockServer, get, withSuccess } from 'expectwire'
import { childProcess } from 'expectwire/node'

const server = createMockServer()
const child = childProcess()
await server.bindTo(child)
server.expect(get('https://shop.test/cart')).andRespond(withSuccess('mocked'))
const env = { ...process.env, ...child.env }
console.log(JSON.stringify(await promisify(execFile)(process.execPath, ['cli.js'], { env })))
await server.verify()
`
const CLEAN_OUTPUT = JSON.stringify({ stdout: 'mocked\n', stderr: '' })

test('childProcess() works from a folder with a space in its name, and names a blocked test', async () => {
  const files = {
    'cli.test.ts': filesOf('docs/other-processes.md')['cli.test.ts']!,
    'cli.js': CLI,
    'blocked.js': BLOCKED,
    'parent.js': PARENT,
  }
  const project = await createProject('child', {
    packages: ['vitest@5'],
    manifest: { type: 'module' },
    files,
  })
  const cwd = `${project.folder} with spaces`
  await rm(cwd, { recursive: true, force: true })
  await cp(project.folder, cwd, { recursive: true, verbatimSymlinks: true })
  expect(await succeed(['node', 'node_modules/vitest/vitest.mjs', 'run'], { cwd })).toContain('1 passed')
  const path = [await fromCondaForge('nodejs=22.12')]
  expect(await succeed('node parent.js', { cwd, path })).toContain(CLEAN_OUTPUT)
  expect(await project.fails('node blocked.js')).toMatch(/GET \S*\/usage failed.*not execSync\(\)/s)
})

test("childProcess() works under Yarn's Plug'n'Play", async () => {
  const home = new Project('child yarn itself')
  await home.write({ 'package.json': '{}' })
  await home.passes([...NPM_INSTALL, '@yarnpkg/cli-dist@4.18.1'])
  const registry = (await home.passes('npm config get registry')).trim()
  const project = new Project('child yarn', [join(home.folder, 'node_modules/.bin')])
  await project.write({
    'package.json': '{ "type": "module" }',
    '.yarnrc.yml': `npmRegistryServer: ${registry}\nenableTelemetry: false\nenableImmutableInstalls: false\n`,
    'cli.js': CLI,
    'parent.js': PARENT,
  })
  await project.passes(['yarn', 'add', '-D', `expectwire@file:${inject('tarball')}`])
  expect(await project.passes('yarn node parent.js')).toContain('"stdout":"mocked\\n"')
})
