import { expect } from 'vitest'

/** What a runner must print for the wrong tests of projects/runners/cases.cjs. `totals` is its way to say 3 failed and 1 passed. */
export function expectOurReports(output: string, totals: RegExp) {
  expect(output).toMatch(/orders matched no expectation[^]*declared at cases.cjs:\d+[^]*body \$\.quantity/)
  expect(output).toMatch(/GET \/never-asked/)
  expect(output).toContain('its own error')
  expect(output).toMatch(totals)
}
