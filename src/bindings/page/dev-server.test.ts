import { expect, test } from 'vitest'
import { isDevServerTraffic } from './dev-server.ts'

const ORIGIN = 'http://localhost:5173'

test.for([
  ['/@vite/client', '', true],
  ['/@fs/home/app/engine.wasm', '/cart', true],
  ['/shop/__open-in-editor?file=a.ts', '/shop/cart?a=/b', true],
  ['/shop/_next/static/development/_devPagesManifest.json', '/shop', true],
  ['/__nextjs_original-stack-frames', '', true],
  ['/static/main.3f9a1c0b7d2e.hot-update.json', '/', true],
  ['/__webpack_hmr', '/', true],
  ['/api/users/@id', '/', false],
  ['/api/users/@id/posts', '/cart', false],
  ['/@id', '/', false],
  ['/@vitebot', '/', false],
  ['/api/__webpack_hmr', '/', false],
  ['/api/files/_next/static/a', '/', false],
  ['/api/orders.hot-update.json', '/', false],
  ['http://localhost:517/@vite/client', '/', false],
] as const)('%s from the page "%s" is the dev server’s: %s', ([path, page, isTheirs]) => {
  expect(isDevServerTraffic(new URL(path, ORIGIN), '*/*', ORIGIN + page)).toBe(isTheirs)
})
