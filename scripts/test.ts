import { installChromium } from './install-chromium.ts'
import { whatIsLacking } from './outside.ts'
import { conclude, runPlaywright, runVitest } from './totals.ts'

installChromium()
// One after the other, so that only one browser runs at a time.
const inVitest = ['node', 'browser', 'storybook', 'runners'].map((project) =>
  runVitest(project, ['--project', project]),
)
conclude('test', [...inVitest, runPlaywright()], whatIsLacking())
