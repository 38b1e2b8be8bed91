import { installChromium } from './install-chromium.ts'
import { conclude, runVitest } from './totals.ts'

installChromium()
const filters = process.argv.slice(2)
conclude('compat', [runVitest('compat', ['--config', 'compat/vitest.config.ts', ...filters])])
