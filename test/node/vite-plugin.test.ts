import { readFileSync } from 'node:fs'
import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { expectwire } from 'expectwire/vite'
import { createServer } from 'vite'
import { expect, onTestFinished, test } from 'vitest'
import { writeFiles } from '../support/doc-samples.ts'

async function scriptAt(path: string, { base = '/', files = {} } = {}) {
  const root = await mkdtemp(join(tmpdir(), 'expectwire-'))
  await writeFiles(root, files)
  const vite = await createServer({
    root,
    base,
    configFile: false,
    logLevel: 'silent',
    plugins: [expectwire()],
    server: { host: '127.0.0.1', port: 0, ws: false },
  })
  onTestFinished(() => vite.close().then(() => rm(root, { recursive: true })))
  await vite.listen()
  const response = await fetch(new URL(path, vite.resolvedUrls.local[0]))
  expect(response.headers.get('content-type')).toContain('javascript')
  return response.text()
}

const script = readFileSync('node_modules/msw/lib/mockServiceWorker.js', 'utf8')

test('the worker script is served at the root, and under a base', async () => {
  expect(await scriptAt('/mockServiceWorker.js?v=1')).toBe(script)
  expect(await scriptAt('/app/mockServiceWorker.js', { base: '/app/' })).toBe(script)
})

test('a script in public/ wins', async () => {
  const files = { 'public/mockServiceWorker.js': '// theirs' }
  expect(await scriptAt('/mockServiceWorker.js', { files })).toBe('// theirs')
})
