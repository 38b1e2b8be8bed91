import { beforeAll, expect, test } from 'vitest'
import type { Project } from '../support/project.ts'
import { createProject } from '../support/project.ts'
import { guardedOrigin } from '../support/real-origin.ts'

const env = await guardedOrigin()
// MSW changed what it asks of a handler in 2.6 and in 2.13.
const MSW = ['msw@2.0.0', 'msw@2.12.14', 'msw@2.15.0', 'msw@3.0.0', 'msw@3.0.11']
const NOCK = ['nock@13.5.6', 'nock@14.0.10', 'nock@15.0.7']
const aliasOf = (spec: string) => spec.replace('@', '-')

let project: Project
beforeAll(async () => {
  const packages = [...MSW, ...NOCK].map((spec) => `${aliasOf(spec)}@npm:${spec}`)
  project = await createProject('interceptors', { packages: [...packages, 'axios@1'], copy: ['msw'] })
})

test.for(MSW)('mswInstance() with %s', async (spec) => {
  const right = { ...env, MSW: aliasOf(spec) }
  await project.passes('node --test instance.mjs', { env: right })
  const output = await project.fails('node --test instance.mjs', { env: { ...right, KIND: 'wrong' } })
  expect(output).toMatch(/POST \/login is unmet[^]*called 1 of 2/)
})

test.for([...MSW, ...NOCK])('beside %s, requests come to the bound server first', async (spec) => {
  for (const KIND of ['idle', 'answers'])
    await project.passes('node beside.mjs', { env: { ...env, TOOL: aliasOf(spec), KIND } })
})

test.for([
  ['msw@2.0.0', /An MSW server is listening.*mswInstance/],
  ['nock@13.5.6', /nock is loaded.*nock\.restore/],
] as const)('%s is named if it starts after binding, and answers', async ([spec, hint]) => {
  expect(
    await project.fails('node beside.mjs', { env: { ...env, TOOL: aliasOf(spec), KIND: 'late' } }),
  ).toMatch(hint)
})
