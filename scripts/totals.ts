import { spawnSync } from 'node:child_process'
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { relative } from 'node:path'

export const RESULTS = 'node_modules/.cache/results'

export interface Totals {
  passed: number
  failed: number
  /** The name of each test that did not run. */
  skipped: string[]
}

export const ONE_FAILURE: Totals = { passed: 0, failed: 1, skipped: [] }

const readJson = (file: string) => (existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : undefined)

/** Runs a command that writes a JSON report to `file`. A failure with no failed test, as when a file does not load, counts as one. */
function runSuite(file: string, command: string[], count: (report: any) => Totals, env = {}): Totals {
  mkdirSync(RESULTS, { recursive: true })
  rmSync(file, { force: true })
  const { status } = spawnSync(process.execPath, command, {
    stdio: 'inherit',
    env: { ...process.env, ...env },
  })
  const report = readJson(file)
  const totals = report ? count(report) : ONE_FAILURE
  return { ...totals, failed: Math.max(totals.failed, status === 0 ? 0 : 1) }
}

export function runVitest(name: string, args: string[]): Totals {
  const file = `${RESULTS}/${name}.json`
  const reporters = ['--reporter=default', '--reporter=json', `--outputFile=${file}`]
  return runSuite(file, ['node_modules/vitest/vitest.mjs', 'run', ...reporters, ...args], (report) => ({
    passed: report.numPassedTests,
    failed: report.numFailedTests,
    skipped: report.testResults.flatMap(skippedInVitest),
  }))
}

function skippedInVitest({ name, assertionResults }: any): string[] {
  return assertionResults
    .filter(({ status }: any) => status !== 'passed' && status !== 'failed')
    .map(({ fullName }: any) => `${relative('.', name)}: ${fullName}`)
}

export function runPlaywright(): Totals {
  const file = `${RESULTS}/e2e.json`
  const command = ['node_modules/@playwright/test/cli.js', 'test', '--reporter=list,json']
  const count = (report: any): Totals => ({
    passed: report.stats.expected,
    failed: report.stats.unexpected + report.stats.flaky,
    skipped: skippedInPlaywright(report),
  })
  return runSuite(file, command, count, { PLAYWRIGHT_JSON_OUTPUT_FILE: file })
}

function skippedInPlaywright({ specs = [], suites = [] }: any): string[] {
  const own = specs
    .filter(({ tests }: any) => tests.some(({ status }: any) => status === 'skipped'))
    .map(({ file, title }: any) => `e2e/${file}: ${title}`)
  return [...own, ...suites.flatMap(skippedInPlaywright)]
}

/** Prints what was skipped, the notes and then the sum. Keeps the sum under `name`, and sets the exit code. */
export function conclude(name: string, parts: Totals[], notes: string[] = []): void {
  const passed = parts.reduce((sum, part) => sum + part.passed, 0)
  const failed = parts.reduce((sum, part) => sum + part.failed, 0)
  const skipped = parts.flatMap((part) => part.skipped)
  mkdirSync(RESULTS, { recursive: true })
  writeFileSync(`${RESULTS}/${name}.totals.json`, JSON.stringify({ passed, failed, skipped }))
  for (const test of skipped) console.log(`Skipped ${test}`)
  for (const note of notes) console.log(note)
  console.log(`${passed} passed, ${failed} failed`)
  process.exitCode = failed > 0 ? 1 : 0
}

/** What `conclude` kept. A command that never got there counts as one failure. */
export function totalsOf(name: string): Totals {
  return readJson(`${RESULTS}/${name}.totals.json`) ?? ONE_FAILURE
}
