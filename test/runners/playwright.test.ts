import { readFileSync } from 'node:fs'
import { resolve } from 'node:path'
import { expect, test } from 'vitest'
import { startRealServer } from '../support/real-server.ts'
import { runNode } from '../support/run-node.ts'

test('a wrong test fails for its own reason, at its own line, and the next passes', async () => {
  const cwd = 'test/fixtures/playwright'
  const lineOf = (text: string) =>
    readFileSync(`${cwd}/wrong.spec.ts`, 'utf8')
      .split('\n')
      .findIndex((line) => line.includes(text)) + 1
  const real = await startRealServer()
  const cli = resolve('node_modules/@playwright/test/cli.js')
  const { code, stdout } = await runNode([cli, 'test', '--reporter=json'], {
    cwd,
    env: { REAL_ORIGIN: real.origin },
  }).finally(() => real.close())
  const { suites, errors } = JSON.parse(stdout)
  expect(errors).toEqual([])
  const results = Object.fromEntries(
    [suites[0], ...(suites[0].suites ?? [])]
      .flatMap(({ specs }) => specs)
      .map((spec: any) => [spec.title, spec.tests[0].results[0]]),
  )
  const failedWith = (message: RegExp, at: string) => ({
    status: 'failed',
    errors: [
      {
        message: expect.stringMatching(message),
        location: { file: expect.stringContaining('wrong.spec.ts'), line: lineOf(at) },
      },
    ],
  })
  expect(results).toMatchObject({
    swallows: failedWith(/matched no expectation[^]*query id/, "get('/users?id=1')"),
    next: { status: 'passed', attachments: [] },
    'never names the server': failedWith(/\/x matched no expectation/, 'never names the server'),
    'fails by itself': failedWith(/own/, "expect('own')"),
    'verifies by itself': failedWith(/\/x matched no expectation/, 'server.verify()'),
    'leaves unexpectedly': failedWith(
      /\/bye matched no expectation[^]*as it unloaded/,
      'leaves unexpectedly',
    ),
    'leaves as expected': { status: 'passed', attachments: [] },
    'never calls': failedWith(/\/unmet/, "get('/unmet')"),
    'calls after its end': { status: 'passed' },
  })
  const journal = results.swallows.attachments.find(({ name }: any) => name === 'network journal')
  expect(atob(journal.body)).toMatch(/1\. GET +\/users\?id=2 +unexpected/)
  expect(results['never calls'].attachments.map(({ name }: any) => name)).toContain('screenshot')
  expect(new Set(real.hits)).toEqual(new Set(['GET /page']))
  expect(code).toBe(1)
})
