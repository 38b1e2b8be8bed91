import { spawnSync } from 'node:child_process'
import { findChromium } from './chromium.ts'

/** Does nothing if there is one. */
export function installChromium(): void {
  const root = process.getuid?.() === 0 ? '' : 'sudo '
  const commands = [
    'playwright install --no-shell chromium && playwright install-deps chromium',
    `${root}apt-get update && ${root}apt-get install -y chromium`,
  ]
  for (const command of commands) if (!findChromium()) spawnSync(command, { shell: true, stdio: 'inherit' })
  if (!findChromium())
    throw new Error('Chromium could not be installed. Install it, or name it in CHROMIUM_PATH.')
}
