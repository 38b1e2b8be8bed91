import { rm } from 'node:fs/promises'
import { join } from 'node:path'
import { beforeAll, expect, test } from 'vitest'
import type { Project } from '../support/project.ts'
import { createProject } from '../support/project.ts'

let project: Project
beforeAll(async () => {
  const packages = ['typescript@5.4.2', 'typescript-7@npm:typescript@7.1.2', '@types/node@22']
  project = await createProject('types', { packages, manifest: { type: 'module' }, copy: ['types'] })
})

test.for([
  ['typescript', 'node10', 'commonjs'],
  ['typescript', 'node16', 'node16'],
  ['typescript', 'bundler', 'esnext'],
  ['typescript-7', 'nodenext', 'nodenext'],
  ['typescript-7', 'bundler', 'preserve'],
])('%s resolves the types under %s', async ([compiler, moduleResolution, module]) => {
  const compilerOptions = {
    strict: true,
    noEmit: true,
    target: 'es2022',
    types: ['node'],
    module,
    moduleResolution,
  }
  await project.write({ 'tsconfig.json': JSON.stringify({ compilerOptions }) })
  // Declarations are checked too, so this fails if ours lead to msw's, which need TypeScript 5.9.
  // Those of Node itself may have complaints of their own.
  const { output } = await project.run(`node node_modules/${compiler}/bin/tsc`)
  expect(
    output
      .split('\n')
      .filter((line) => /^\S/.test(line) && !/^node_modules\/(@types|undici-types)\//.test(line)),
  ).toEqual([])

  await project.write({ 'wrong.ts': `import { get } from 'expectwire'\nget(7)` })
  expect(await project.fails(`node node_modules/${compiler}/bin/tsc --skipLibCheck`)).toContain(
    'wrong.ts(2,5)',
  )
  await rm(join(project.folder, 'wrong.ts'))
})
