import { beforeAll, expect, test } from 'vitest'
import { fromCondaForge } from '../support/programs.ts'
import type { Project } from '../support/project.ts'
import { createProject } from '../support/project.ts'
import { guardedOrigin } from '../support/real-origin.ts'
import { expectOurReports } from '../support/wrong-output.ts'

const env = await guardedOrigin()
const of = (KIND: string, path: string[]) => ({ env: { ...env, KIND }, path })

let project: Project
beforeAll(async () => {
  const packages = ['mocha-10@npm:mocha@10.0.0', 'mocha-12@npm:mocha@12.0.3', 'axios@1']
  project = await createProject('runtimes', { packages, copy: ['runners'] })
})

// Node 24 is the one that runs the matrix.
test.for([
  { version: '22.12', programs: ['nodejs=22.12'] },
  { version: '24', programs: [] },
  { version: '26', programs: ['nodejs=26'] },
])('node:test on Node $version', async ({ version, programs }) => {
  const path = programs.length > 0 ? [await fromCondaForge(...programs)] : []
  const command = 'node --test --test-reporter=spec node-test.mjs'
  expect(await project.passes('node --version', { path })).toContain(`v${version}.`)
  await project.passes(command, of('right', path))
  expectOurReports(await project.fails(command, of('wrong', path)), /pass 1\n. fail 3/)
  expect(await project.fails(command, of('concurrent', path))).toMatch(/tests that overlap.*intercept\(\)/)
})

test.for(['mocha-10', 'mocha-12'])('%s', async (name) => {
  const command = `node node_modules/${name}/bin/mocha.js mocha.cjs --grep`
  await project.passes(`${command} ^right`, { env })
  expectOurReports(await project.fails(`${command} ^wrong`, { env }), /1 passing.*\s+1 pending\s+3 failing/)
})

test('Bun', async () => {
  const path = [await fromCondaForge('bun=1.3')]
  expect(await project.passes('bun test', of('right', path))).not.toMatch(/warn/i)
  expectOurReports(await project.fails('bun test', of('wrong', path)), /1 pass\s+3 fail/)
  expect(await project.passes('bun test ./bun-sockets.js', { env, path })).toContain('3 pass')
})
