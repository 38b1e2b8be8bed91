import { expect, test } from 'vitest'
import { runVitest } from '../support/run-vitest.ts'

test.for(['node', 'browser'])(
  'in %s, a wrong test fails for its own reason, and the next passes',
  async (project) => {
    const { code, output, results } = await runVitest('test/fixtures/vitest', ['--project', project])
    expect(results, output).toEqual({
      swallows: expect.stringMatching(
        /matched no expectation[^]*declared at wrong.spec.ts:8:[^]*query id\s+expected {2}"1"\s+received {2}"2"/,
      ),
      next: 'passed',
      'never names the server': expect.stringMatching(
        /\/x matched no expectation[^]*unexpected\n +at .*wrong.spec.ts/,
      ),
      'fails by itself': expect.stringMatching(
        /^AssertionError: expected 'own' to be 'failure'(?![^]*unmet)/,
      ),
      skips: 'skipped',
      'has the project’s options': 'passed',
      concurrent:
        project === 'node' ? 'passed' : expect.stringContaining('cannot serve concurrent tests in a browser'),
    })
    expect(output).toMatch(/❯ .*wrong.spec.ts:8:\d+/)
    expect(output).not.toContain('Unhandled')
    expect(code).toBe(1)
  },
)
