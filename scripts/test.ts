import { spawnSync } from 'node:child_process'
import { existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs'
import { findChromium } from './chromium.ts'

const RESULTS = 'node_modules/.cache/results'

function run(command: string): boolean {
  return spawnSync(command, { shell: true, stdio: 'inherit' }).status === 0
}

function installChromium(): void {
  const root = process.getuid?.() === 0 ? '' : 'sudo '
  const commands = [
    'playwright install --no-shell chromium && playwright install-deps chromium',
    `${root}apt-get update && ${root}apt-get install -y chromium`,
  ]
  for (const command of commands) if (!findChromium()) run(command)
  if (!findChromium())
    throw new Error('Chromium could not be installed. Install it, or name it in CHROMIUM_PATH.')
}

const totals = { passed: 0, failed: 0 }

/** A runner that fails with no failed test, as when a file does not load, counts as one failure. */
function runSuite(
  name: string,
  command: (file: string) => string,
  count: (report: any) => [passed: number, failed: number],
): void {
  const file = `${RESULTS}/${name}.json`
  const isOk = run(command(file))
  const [passed, failed] = existsSync(file) ? count(JSON.parse(readFileSync(file, 'utf8'))) : [0, 1]
  totals.passed += passed
  totals.failed += Math.max(failed, isOk ? 0 : 1)
}

installChromium()
rmSync(RESULTS, { recursive: true, force: true })
mkdirSync(RESULTS, { recursive: true })
// One after the other, so that only one browser runs at a time.
for (const project of ['node', 'browser', 'storybook', 'runners']) {
  runSuite(
    project,
    (file) => `vitest run --project ${project} --reporter=default --reporter=json --outputFile=${file}`,
    (report) => [report.numPassedTests, report.numFailedTests],
  )
}
// Set only now, since the runs above start Playwright too.
process.env['PLAYWRIGHT_JSON_OUTPUT_FILE'] = `${RESULTS}/e2e.json`
runSuite(
  'e2e',
  () => 'playwright test --reporter=list,json',
  ({ stats }) => [stats.expected, stats.unexpected + stats.flaky],
)
console.log(`${totals.passed} passed, ${totals.failed} failed`)
process.exitCode = totals.failed > 0 ? 1 : 0
