import { resolve } from 'node:path'
import type { Page } from '@playwright/test'
import { chromium } from '@playwright/test'
import { createMockServer, get, min, withSuccess } from 'expectwire'
import { playwrightRoutes } from 'expectwire/playwright'
import { createServer } from 'vite'
import { optimizeDeps } from '../../scripts/browser-project.ts'
import { launchOptions } from '../../scripts/chromium.ts'
import { USER } from '../work.ts'

export const REQUESTS_IN_A_STEP = 50

async function openPage() {
  const vite = await createServer({
    configFile: false,
    logLevel: 'error',
    optimizeDeps: { ...optimizeDeps, noDiscovery: true },
    server: { host: '127.0.0.1', port: 0, watch: null },
  })
  await vite.listen()
  const page = await (await chromium.launch(launchOptions)).newPage()
  await page.goto(`${vite.resolvedUrls!.local[0]}blank.html`)
  return page
}

function stepIn(page: Page) {
  const step = () =>
    page.evaluate(
      async ([count, id]) => {
        for (let index = 0; index < count!; index++)
          if ((await (await fetch('/users/7')).json()).id !== id) throw new Error('Wrong reply')
      },
      [REQUESTS_IN_A_STEP, USER.id],
    )
  return Object.assign(step, { units: REQUESTS_IN_A_STEP })
}

export async function worker(kind: 'expectwire' | 'bare') {
  const page = await openPage()
  await page.evaluate(
    `import('/@fs/${resolve('bench/contenders/in-page.ts')}').then((set) => set.${kind}(${JSON.stringify(USER)}))`,
  )
  return stepIn(page)
}

export async function playwright(kind: 'expectwire' | 'bare') {
  const page = await openPage()
  if (kind === 'bare') await page.context().route('**/*', (route) => route.fulfill({ json: USER }))
  else {
    const server = createMockServer()
    await server.bindTo(playwrightRoutes(page.context()))
    server.expect(min(1), get('/users/{id}')).andRespond(withSuccess(USER))
  }
  return stepIn(page)
}
