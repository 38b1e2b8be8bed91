export { test } from './integrations/vitest/in-browser.ts'
