import { beforeAll, test } from 'vitest'
import { fromCondaForge } from '../support/programs.ts'
import type { Project } from '../support/project.ts'
import { createProject } from '../support/project.ts'
import { guardedOrigin } from '../support/real-origin.ts'

const env = await guardedOrigin()

let project: Project
beforeAll(async () => {
  project = await createProject('leftovers', { packages: ['jest@30', 'mocha@12.0.3'], copy: ['leftovers'] })
})

test.for([
  { name: 'Jest', command: 'jest --testRegex leftovers.test' },
  { name: 'Mocha', command: 'mocha --timeout 20000 leftovers.test.cjs' },
  { name: 'node:test', command: 'node --test', RUNNER: 'node:test' },
  { name: 'node:test on Node 22', command: 'node --test', RUNNER: 'node:test', program: 'nodejs=22.12' },
  { name: 'node:test on Node 26', command: 'node --test', RUNNER: 'node:test', program: 'nodejs=26' },
  { name: 'Bun', command: 'bun test ./leftovers.test.cjs', RUNNER: 'bun:test', program: 'bun=1.3' },
])('a test’s leftovers are refused in $name', async ({ command, RUNNER = '', program }) => {
  const path = program ? [await fromCondaForge(program)] : []
  await project.passes(command, { env: { ...env, RUNNER }, path })
})
