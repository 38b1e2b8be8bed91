const LOWEST = { major: 22, minor: 12 }
let hasChecked = false

/** Most of the package runs on an older Node, and the rest would fail there with an error that names no cause. */
export function warnOfOldNode(): void {
  if (hasChecked) return
  hasChecked = true
  const version = (globalThis.process as Partial<NodeJS.Process> | undefined)?.versions?.node
  if (!version) return
  const [major = 0, minor = 0] = version.split('.').map(Number)
  if (major > LOWEST.major || (major === LOWEST.major && minor >= LOWEST.minor)) return
  console.warn(
    `expectwire needs Node ${LOWEST.major}.${LOWEST.minor} or later, and this is ${version}, where parts of it fail. ` +
      'Run the tests on a later Node, or on Bun.',
  )
}
