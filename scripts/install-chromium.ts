import { spawnSync } from 'node:child_process'
import { existsSync, readFileSync } from 'node:fs'
import { findChromium } from './chromium.ts'

const isDebian = () =>
  existsSync('/etc/os-release') && /^ID=debian$/m.test(readFileSync('/etc/os-release', 'utf8'))

/** Does nothing if there is one. */
export function installChromium(): void {
  const isRoot = process.getuid?.() === 0
  const aptGet = `${isRoot ? '' : 'sudo '}DEBIAN_FRONTEND=noninteractive apt-get`
  const fromApt = `${aptGet} update && ${aptGet} install -y chromium`
  const fromPlaywright = 'playwright install --no-shell chromium && playwright install-deps chromium'
  // Ubuntu's package is only a pointer to a snap.
  const commands = isRoot && isDebian() ? [fromApt, fromPlaywright] : [fromPlaywright, fromApt]
  for (const command of commands) if (!findChromium()) spawnSync(command, { shell: true, stdio: 'inherit' })
  if (!findChromium())
    throw new Error('Chromium could not be installed. Install it, or name it in CHROMIUM_PATH.')
}
