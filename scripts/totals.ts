import { spawnSync } from 'node:child_process'
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'

export const RESULTS = 'node_modules/.cache/results'

export interface Totals {
  passed: number
  failed: number
}

const readJson = (file: string) => (existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : undefined)

/** Runs a command that writes a JSON report to `file`. A failure with no failed test, as when a file does not load, counts as one. */
export function runSuite(file: string, command: string[], count: (report: any) => Totals): Totals {
  mkdirSync(RESULTS, { recursive: true })
  rmSync(file, { force: true })
  const { status } = spawnSync(process.execPath, command, { stdio: 'inherit' })
  const report = readJson(file)
  const { passed, failed } = report ? count(report) : { passed: 0, failed: 1 }
  return { passed, failed: Math.max(failed, status === 0 ? 0 : 1) }
}

export function runVitest(name: string, args: string[]): Totals {
  const file = `${RESULTS}/${name}.json`
  const reporters = ['--reporter=default', '--reporter=json', `--outputFile=${file}`]
  return runSuite(file, ['node_modules/vitest/vitest.mjs', 'run', ...reporters, ...args], (report) => ({
    passed: report.numPassedTests,
    failed: report.numFailedTests,
  }))
}

/** Prints the sum, keeps it under `name`, and sets the exit code. */
export function conclude(name: string, parts: Totals[]): void {
  const passed = parts.reduce((sum, part) => sum + part.passed, 0)
  const failed = parts.reduce((sum, part) => sum + part.failed, 0)
  mkdirSync(RESULTS, { recursive: true })
  writeFileSync(`${RESULTS}/${name}.totals.json`, JSON.stringify({ passed, failed }))
  console.log(`${passed} passed, ${failed} failed`)
  process.exitCode = failed > 0 ? 1 : 0
}

/** What `conclude` kept. A command that never got there counts as one failure. */
export function totalsOf(name: string): Totals {
  return readJson(`${RESULTS}/${name}.totals.json`) ?? { passed: 0, failed: 1 }
}
