import { requirePackage } from '../../platform/require-package.ts'

// Required on first use: most tests have no JSONPath, and should not wait for these to load.

export function loadJsonP3(): Pick<typeof import('json-p3'), 'jsonpath'> {
  return requirePackage('json-p3')
}

export function loadJsonPathPlus(): Pick<typeof import('jsonpath-plus'), 'JSONPath'> {
  return requirePackage('jsonpath-plus')
}
