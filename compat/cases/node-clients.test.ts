import { resolve } from 'node:path'
import { beforeAll, test } from 'vitest'
import { fromCondaForge } from '../support/programs.ts'
import type { Project } from '../support/project.ts'
import { createProject } from '../support/project.ts'

const PACKAGES = [
  'agentkeepalive@4',
  'axios@1',
  'eventsource@4',
  'global-agent@4',
  'got-11@npm:got@11',
  'hpagent@1',
  'http-cookie-agent@7',
  'https-proxy-agent-5@npm:https-proxy-agent@5',
  'needle@3',
  'node-fetch-2@npm:node-fetch@2',
  'pg@8',
  'proxy-agent@8',
  'request@2',
  'socks-proxy-agent@10',
  'tough-cookie@6',
  'tunnel@0.0.6',
  'undici-5@npm:undici@5',
  'undici-6@npm:undici@6',
  'undici-7@npm:undici@7',
]
const env = { NODE_EXTRA_CA_CERTS: resolve('test/fixtures/tls/localhost.crt') }

let project: Project
beforeAll(async () => {
  project = await createProject('node-clients', { packages: PACKAGES, copy: ['node-clients'] })
})

// Node 24 is the one that runs the matrix.
test.for([
  { version: '22.12', programs: ['nodejs=22.12'] },
  { version: '24', programs: [] },
  { version: '26', programs: ['nodejs=26'] },
])('clients, agents and proxies on Node $version', async ({ programs }) => {
  const path = programs.length > 0 ? [await fromCondaForge(...programs)] : []
  await project.passes('node --test --test-force-exit --test-timeout=120000', { env, path })
})

test('the clients that Bun has built in', async () => {
  await project.passes('bun test ./bun.spec.mjs', { env, path: [await fromCondaForge('bun=1.3')] })
})
