import { installChromium } from './install-chromium.ts'
import { conclude, RESULTS, runSuite, runVitest } from './totals.ts'

installChromium()
// One after the other, so that only one browser runs at a time.
const inVitest = ['node', 'browser', 'storybook', 'runners'].map((project) =>
  runVitest(project, ['--project', project]),
)
// Set only now, since the runs above start Playwright too.
const file = `${RESULTS}/e2e.json`
process.env['PLAYWRIGHT_JSON_OUTPUT_FILE'] = file
const inPlaywright = runSuite(
  file,
  ['node_modules/@playwright/test/cli.js', 'test', '--reporter=list,json'],
  ({ stats }) => ({ passed: stats.expected, failed: stats.unexpected + stats.flaky }),
)
conclude('test', [...inVitest, inPlaywright])
