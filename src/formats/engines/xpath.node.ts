import { requirePackage } from '../../platform/require-package.ts'

/** Required on first use: most tests have no XPath, and should not wait for it to load. */
export function loadXPath(): unknown {
  return requirePackage('xpath')
}
