import { createRequire } from 'node:module'

/** Required on first use: most tests have no XPath, and should not wait for it to load. */
export function loadXPath(): unknown {
  return createRequire(import.meta.url)('xpath')
}
