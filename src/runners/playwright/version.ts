import { requirePackage } from '../../platform/require-package.ts'

const LOWEST = { major: 1, minor: 55 }

/** Throws if the project's Playwright is older than the binding can work with. */
export function requireSupportedPlaywright(): void {
  const { version } = requirePackage<{ version: string }>('@playwright/test/package.json')
  const [major = 0, minor = 0] = version.split('.').map(Number)
  if (major > LOWEST.major || (major === LOWEST.major && minor >= LOWEST.minor)) return
  throw new Error(
    `expectwire/playwright needs @playwright/test ${LOWEST.major}.${LOWEST.minor} or later, but this project has ${version}. ` +
      "Upgrade it, or bind a server to httpListener() from expectwire/node and point the app's API at the listener's url.",
  )
}
