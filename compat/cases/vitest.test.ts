import { beforeAll, describe, expect, test } from 'vitest'
import type { Project } from '../support/project.ts'
import { createProject } from '../support/project.ts'
import { guardedOrigin } from '../support/real-origin.ts'
import { expectOurReports } from '../support/wrong-output.ts'

const env = await guardedOrigin()

describe.for([
  { packages: ['vitest@2.0.0', 'jsdom@24.0.0', 'happy-dom@17.6.3'], way: 'hooks', isConcurrent: false },
  { packages: ['vitest@3.2.0', 'jsdom@26.1.0', 'happy-dom@17.6.3'], way: 'fixture', isConcurrent: false },
  { packages: ['vitest@4.0.1'], way: 'fixture', isConcurrent: false },
  { packages: ['vitest@4.1.0'], way: 'fixture', isConcurrent: true },
  { packages: ['vitest@5.1.2', 'jsdom@29.1.1', 'happy-dom@21.0.4'], way: 'fixture', isConcurrent: true },
])('$packages.0', ({ packages, way, isConcurrent }) => {
  let project: Project
  beforeAll(async () => {
    const plan = {
      packages: [...packages, 'axios@1'],
      manifest: { type: 'module' },
      copy: ['runners', 'vitest'],
    }
    project = await createProject(packages[0]!, plan)
  })

  const environments = ['node', ...packages.slice(1).map((spec) => spec.split('@')[0]!)]
  test.for(environments)(`the ${way} in %s`, async (environment) => {
    await project.passes(`vitest run --environment ${environment} right.${way}`, { env })
    const output = await project.fails(`vitest run --environment ${environment} wrong.${way}`, { env })
    expectOurReports(output, /3 failed \| 1 passed/)
    expect(output).not.toContain('GET /not-reached')
  })

  test(`concurrent tests are ${isConcurrent ? 'kept apart' : 'refused'}`, async () => {
    const command = `vitest run concurrent.${way}`
    if (isConcurrent) expect(await project.passes(command, { env })).toContain('2 passed')
    else
      expect(await project.fails(command, { env })).toMatch(
        /(concurrent tests|tests that overlap).*intercept\(\)/,
      )
  })

  if (way === 'hooks') {
    test('the fixture names the lowest version and the other way in', async () => {
      expect(await project.fails('vitest run right.fixture', { env })).toMatch(
        /needs Vitest 3\.2.*expectwire\/hooks/,
      )
    })
  } else if (environments.length > 1) {
    test('the hooks, in a vm pool with jsdom', async () => {
      // Vitest 3's vm pools cannot require() a package with a `module-sync` export, as ours and axios's dependencies have.
      const NODE_OPTIONS = packages[0] === 'vitest@3.2.0' ? '--no-experimental-require-module' : ''
      const command = 'vitest run --pool vmThreads --environment jsdom right.hooks'
      await project.passes(command, { env: { ...env, NODE_OPTIONS } })
      expectOurReports(await project.fails('vitest run wrong.hooks', { env }), /3 failed \| 1 passed/)
    })
  }
})
