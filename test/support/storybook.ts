import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtemp, rm } from 'node:fs/promises'
import type { AddressInfo } from 'node:net'
import { createServer } from 'node:net'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { preview } from 'vite'
import { childEnv, runNode } from './run-node.ts'

const cliIn = (home: string) => resolve(home, 'node_modules/storybook/dist/bin/dispatcher.js')

/** Builds a Storybook, and serves it from a folder below the root, as a static host would. */
export async function serveBuiltStorybook(cwd: string, home = '.') {
  const outDir = await mkdtemp(join(tmpdir(), 'expectwire-'))
  const { code, stdout, stderr } = await runNode(
    [cliIn(home), 'build', '--quiet', '--disable-telemetry', '-o', outDir],
    { cwd },
  )
  if (code !== 0) throw new Error(stdout + stderr)
  const server = await preview({
    configFile: false,
    base: '/app/',
    appType: 'mpa',
    build: { outDir },
    preview: { host: '127.0.0.1', port: 0 },
  })
  return {
    url: server.resolvedUrls!.local[0]!,
    stop: () => server.close().then(() => rm(outDir, { recursive: true })),
  }
}

export async function serveDevStorybook(cwd: string, home = '.') {
  const probe = createServer().listen(0, '127.0.0.1')
  await once(probe, 'listening')
  const { port } = probe.address() as AddressInfo
  await once(probe.close(), 'close')
  const flags = [
    '--ci',
    '--disable-telemetry',
    '--no-version-updates',
    '--host',
    '127.0.0.1',
    '--port',
    String(port),
    '--exact-port',
  ]
  const child = spawn(process.execPath, [cliIn(home), 'dev', ...flags], {
    cwd,
    env: childEnv(),
    detached: true,
  })
  let output = ''
  await new Promise<void>((resolve, reject) => {
    child.on('exit', () => reject(new Error(output)))
    for (const stream of [child.stdout, child.stderr])
      stream.on('data', (text) => {
        output += text
        if (output.includes('Local:')) resolve()
      })
  })
  return { url: `http://127.0.0.1:${port}/`, stop: async () => void process.kill(-child.pid!, 'SIGKILL') }
}
