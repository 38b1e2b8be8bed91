import { spawnSync } from 'node:child_process'
import { existsSync } from 'node:fs'
import { fileURLToPath } from 'node:url'

export const JSONPATH_SUITE = fileURLToPath(
  new URL('../../shared/data/jsonpath-cts/cts.json', import.meta.url),
)

export const LACKS_JSONPATH_SUITE =
  'The 703 cases of the RFC 9535 compliance suite are not in this repository. To run them, save cts.json of ' +
  `https://github.com/jsonpath-standard/jsonpath-compliance-test-suite, commit 7be7c1f, as ${JSONPATH_SUITE}.`

/** What some tests need from outside the repository and this machine lacks, and where each comes from. */
export function whatIsLacking(): string[] {
  const lacking: string[] = []
  if (!existsSync(JSONPATH_SUITE)) lacking.push(LACKS_JSONPATH_SUITE)
  if (spawnSync('curl', ['--version']).error)
    lacking.push(
      'There is no curl on PATH. To run the tests that use it, install your system’s package curl.',
    )
  return lacking
}
