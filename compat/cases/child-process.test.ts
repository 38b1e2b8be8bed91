import { cp, rm } from 'node:fs/promises'
import { expect, test } from 'vitest'
import { filesOf } from '../../test/support/doc-samples.ts'
import { succeed } from '../support/command.ts'
import { createProject } from '../support/project.ts'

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

test('childProcess() works from a folder with a space in its name, and names a blocked test', async () => {
  const files = {
    'cli.test.ts': filesOf('docs/other-processes.md')['cli.test.ts']!,
    'cli.js': CLI,
    'blocked.js': BLOCKED,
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
  expect(await project.fails('node blocked.js')).toMatch(/GET \S*\/usage failed.*not execSync\(\)/s)
})
