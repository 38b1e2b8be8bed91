import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createInterface } from 'node:readline'

export const PRELOAD = { NODE_OPTIONS: '--import expectwire/register' }

/** Starts a server that prints its origin. A project would leave this to `webServer` in its config. */
export async function startServer(file: string, env: Record<string, string>) {
  const child = spawn(process.execPath, [file], {
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'inherit'],
  })
  const exited = once(child, 'exit')
  const [origin] = await once(createInterface(child.stdout), 'line')
  async function stop() {
    child.kill('SIGKILL')
    await exited
  }
  return { origin: origin as string, stop }
}
