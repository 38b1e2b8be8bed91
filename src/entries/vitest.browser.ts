export { test } from '../runners/vitest/in-browser.ts'
