// Every step runs, whatever the earlier ones found. The last line has the totals of them all.
import { spawnSync } from 'node:child_process'
import { rmSync } from 'node:fs'
import { whatIsLacking } from './outside.ts'
import type { Totals } from './totals.ts'
import { conclude, RESULTS, totalsOf } from './totals.ts'

const NO_TESTS: Totals = { passed: 0, failed: 0, skipped: [] }
const failedSteps: string[] = []

/** A script that fails with no failed test counts as one failure. */
function runScript(name: string, count: (name: string) => Totals = () => NO_TESTS): Totals {
  const { status } = spawnSync('npm', ['run', '--silent', name], { stdio: 'inherit' })
  const totals = count(name)
  if (status === 0 && totals.failed === 0) return totals
  failedSteps.push(`npm run ${name} failed.`)
  return { ...totals, failed: Math.max(totals.failed, 1) }
}

rmSync(RESULTS, { recursive: true, force: true })
const parts = [
  runScript('lint'),
  runScript('typecheck'),
  runScript('test', totalsOf),
  runScript('compat', totalsOf),
]
conclude('ci', parts, [...whatIsLacking(), ...failedSteps])
