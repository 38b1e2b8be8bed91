import { existsSync } from 'node:fs'
import { cp, rm } from 'node:fs/promises'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { expect, inject, test } from 'vitest'
import { succeed } from '../support/command.ts'
import { createProject, NPM_INSTALL, Project } from '../support/project.ts'
import { guardedOrigin } from '../support/real-origin.ts'
import { expectOurReports } from '../support/wrong-output.ts'

const env = await guardedOrigin()

/** `node` is the command that starts Node in the project. */
async function checkNodeTest(project: Project, node = ['node']) {
  const command = [...node, '--test-reporter=spec', 'node-test.mjs']
  await project.passes(command, { env: { ...env, KIND: 'right' } })
  expectOurReports(await project.fails(command, { env: { ...env, KIND: 'wrong' } }), /pass 1\n. fail 3/)
}

async function emptyProject(name: string, path: string[] = []) {
  const project = new Project(name, path)
  await rm(project.folder, { recursive: true, force: true })
  await project.write({ 'package.json': '{ "private": true }' })
  await project.copy('runners')
  return project
}

// Each is saved with a caret, so npm would move it up if that suited us.
test.for([
  {
    name: 'old tools',
    packages: [
      'react@18.0.0',
      'vite@5.0.0',
      'typescript@5.4.2',
      'graphql@15.8.0',
      'msw@2.15.0',
      '@playwright/test@1.55.0',
    ],
  },
  {
    name: 'the lowest versions of our own dependencies',
    packages: ['graphql@16.6.0', 'yaml@2.3.4', 'msw@3.0.0', '@eslint-community/regexpp@4.12.1', 'ws@8.7.0'],
  },
])('npm installs beside $name', async ({ name, packages }) => {
  const project = await createProject(name, { packages: [...packages, 'axios@1'], copy: ['runners'] })
  await checkNodeTest(project)
  // The lockfile that this left must be one that npm accepts.
  await project.passes('npm ci --dry-run --prefer-offline --no-audit')
})

test('from a git URL, into an empty project, with no optional peer', async () => {
  const project = await emptyProject('from git')
  await project.passes([...NPM_INSTALL, await gitUrl(), 'axios@1'])
  const peers = ['vitest', 'vite', 'react', 'storybook', '@playwright/test', 'typescript']
  expect(peers.filter((name) => existsSync(join(project.folder, 'node_modules', name)))).toEqual([])
  await checkNodeTest(project)
})

/** A repository of the working tree as it is, committed or not. */
async function gitUrl() {
  const cwd = join(inject('workFolder'), 'repository')
  await rm(cwd, { recursive: true, force: true })
  const files = await succeed('git ls-files -z --cached --others --exclude-standard')
  for (const file of files.split('\0').filter((name) => existsSync(name))) await cp(file, join(cwd, file))
  const identity = '-c user.name=test -c user.email=test@example.test -c commit.gpgsign=false'
  for (const command of ['git init', 'git add .', `git ${identity} commit -m test`])
    await succeed(command, { cwd })
  return `git+${pathToFileURL(cwd)}`
}

test.for([
  { manager: 'pnpm@9.0.0', program: 'pnpm' },
  { manager: 'pnpm@12.30.1', program: 'pnpm' },
  { manager: 'yarn@1.22.22', program: 'yarn' },
  { manager: '@yarnpkg/cli-dist@4.18.1', program: 'yarn' },
])('$manager installs it beside msw 2 and Jest', async ({ manager, program }) => {
  const home = await emptyProject(`${manager} itself`)
  await home.passes([...NPM_INSTALL, manager])
  const project = await emptyProject(manager, [join(home.folder, 'node_modules/.bin')])
  await project.copy('jest')
  const registry = (await project.passes('npm config get registry')).trim()
  // pnpm stops at a dependency's install script unless told what to do, and Yarn has a registry of its own.
  await project.write({
    'pnpm-workspace.yaml': 'packages: [.]\nstrictDepBuilds: false\n',
    '.npmrc': 'ignore-workspace-root-check=true\n',
    '.yarnrc': `registry "${registry}"\n`,
    '.yarnrc.yml': `npmRegistryServer: ${registry}\nenableTelemetry: false\nenableImmutableInstalls: false\n`,
  })
  await project.passes([program, 'add', '-D', 'msw@2.15.0', 'jest@30.5.2', 'axios@1'])
  await project.passes([program, 'add', '-D', `expectwire@file:${inject('tarball')}`])

  const runner = program === 'yarn' ? ['yarn'] : []
  await checkNodeTest(project, [...runner, 'node'])
  await project.passes([...runner, 'jest', 'right.test'], { env })
})
