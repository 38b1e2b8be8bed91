import { beforeAll, describe, expect, test } from 'vitest'
import type { Project } from '../support/project.ts'
import { createProject } from '../support/project.ts'
import { guardedOrigin } from '../support/real-origin.ts'
import { expectOurReports } from '../support/wrong-output.ts'

const env = await guardedOrigin()
const TRANSFORMS = ['ts-jest@29', '@babel/plugin-transform-modules-commonjs@7', '@types/node@22']

describe.for([
  {
    name: 'Jest 29',
    packages: ['jest@29.0.0', 'jest-environment-jsdom@29.0.0', '@types/jest@29', 'typescript@5.4.2'],
  },
  {
    name: 'Jest 30',
    packages: [
      'jest@30.5.2',
      'jest-environment-jsdom@30',
      '@types/jest@30',
      'typescript@5.9.3',
      'next@16.5.3',
    ],
  },
])('$name', ({ name, packages }) => {
  let project: Project
  beforeAll(async () => {
    const all = [...packages, ...TRANSFORMS, 'jest-fixed-jsdom@0.0.11', 'axios@1']
    project = await createProject(name, { packages: all, copy: ['runners', 'jest'] })
  })

  test.for(['node', 'jsdom', 'jest-fixed-jsdom'])('CommonJS in %s', async (environment) => {
    await project.passes(`jest --env ${environment} right.test`, { env })
    const output = await project.fails(`jest --env ${environment} wrong.test`, { env })
    expectOurReports(output, /3 failed, 1 passed/)
    expect(output).not.toContain('GET /not-reached')
  })

  test.for(['node', 'jsdom'])('an imported server and a required scenario in %s', async (environment) => {
    const command = ['jest', '--env', environment, '--testRegex', 'module.test.mjs']
    await project.passes(command, { env: { ...env, NODE_OPTIONS: '--experimental-vm-modules' } })
  })

  test.for(['node', 'jsdom'])('explore() in %s, on real and fake timers', async (environment) => {
    const command = `jest --env ${environment} explore.test`
    expect(await project.passes(command, { env: { ...env, KIND: 'right' } })).toContain('6 passed')
    const output = await project.fails(command, { env: { ...env, KIND: 'wrong' } })
    expect(output, output).toContain('4 failed, 2 passed')
    for (const timers of ['real', 'fake']) {
      expect(output).toMatch(new RegExp(`● ${timers} timers › orders[^●]*GET /search\\?q=a +overtaken`))
      expect(output).toMatch(new RegExp(`● ${timers} timers › faults[^●]*GET /banner[^●]*replay`))
    }
  })

  test('concurrent tests are refused', async () => {
    expect(await project.fails('jest concurrent.test')).toMatch(/tests that overlap.*intercept\(\)/)
  })

  async function checkTransform(file: string, config: string) {
    await project.write({ 'transform.config.js': `module.exports = ${config}` })
    const command = `jest --config transform.config.js ${file}`
    expect(await project.passes(command, { env })).toContain('1 passed')
    const wrong = { ...env, ASKED_PATH: '/other' }
    expect(await project.fails(command, { env: wrong })).toContain('/other matched no expectation')
  }

  test('babel-jest', () =>
    checkTransform(
      'babel.test',
      `{ transform: { 'js$': ['babel-jest', { plugins: ['@babel/plugin-transform-modules-commonjs'] }] } }`,
    ))

  test('ts-jest, with moduleResolution node10', async () => {
    const compilerOptions = { strict: true, target: 'es2020', module: 'commonjs', moduleResolution: 'node10' }
    await project.write({ 'tsconfig.json': JSON.stringify({ compilerOptions }) })
    await checkTransform('typed.test', `{ preset: 'ts-jest' }`)
  })

  if (name === 'Jest 30') {
    test('next/jest', () =>
      checkTransform('babel.test', `require('next/jest')()({ testEnvironment: 'jsdom' })`))
  }
})
