import { mkdtemp, readFile, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { runNode } from './run-node.ts'

/** Runs a Vitest project in a child process. Each test's result is `passed`, `skipped`, or its errors' text. */
export async function runVitest(cwd: string, args: string[] = [], home = '.') {
  const folder = await mkdtemp(join(tmpdir(), 'expectwire-'))
  const file = join(folder, 'results.json')
  const vitest = resolve(home, 'node_modules/vitest/vitest.mjs')
  const run = await runNode(
    [vitest, 'run', '--reporter=default', '--reporter=json', `--outputFile=${file}`, ...args],
    { cwd },
  )
  const output = run.stdout + run.stderr
  const report = JSON.parse(await readFile(file, 'utf8').catch(() => Promise.reject(new Error(output))))
  await rm(folder, { recursive: true })
  const results: Record<string, string> = {}
  for (const { assertionResults, message, name } of report.testResults) {
    if (message) results[name] = message
    for (const { title, status, failureMessages } of assertionResults)
      results[title] = status === 'failed' ? failureMessages.join('\n---\n') : status
  }
  return { code: run.code, output, results }
}
