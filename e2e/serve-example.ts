import { createServer } from 'vite'
import { optimizeDeps } from '../scripts/browser-project.ts'
import { startRealServer } from '../test/support/real-server.ts'

export default async function serveExample() {
  const real = await startRealServer()
  const vite = await createServer({
    configFile: 'example/vite.config.ts',
    logLevel: 'error',
    optimizeDeps,
    server: { host: '127.0.0.1', port: 0 },
  })
  await vite.listen()
  process.env.EXAMPLE_URL = vite.resolvedUrls!.local[0]
  process.env.REAL_ORIGIN = real.origin
  return () => Promise.all([vite.close(), real.close()])
}
