import type { BrowserContext, Page } from '@playwright/test'
import { expect, playwrightRoutes, test } from 'expectwire/playwright'
import { realHitsUnder } from '../test/conformance/case.ts'
import type { EscapeCase, Tab } from '../test/escapes/cases.ts'
import { escapeCases } from '../test/escapes/cases.ts'
import { realBase } from './real-origin.ts'

test.use({ serverOptions: { order: 'unordered' } })

// The tabs come from the real server too, so that it counts what escapes to their own origin.
const home = `${process.env.REAL_ORIGIN}/tab`

function tabOf(page: Page): Tab {
  return {
    run: (source) => page.evaluate(`{ ${source} }`),
    navigate: () => page.goto(home),
    close: () => page.close(),
  }
}

async function openPage(context: BrowserContext, url = home) {
  const page = await context.newPage()
  await page.goto(url)
  return page
}

async function check(escapeCase: EscapeCase, { context, server }, open: () => Promise<Tab>) {
  const ownBase = realBase()
  const base = ownBase.replace('127.0.0.1', 'localhost')
  const fates = await escapeCase.run({ server, base, ownBase, open })
  await context.close()
  expect({ fates, hits: await realHitsUnder(ownBase) }).toEqual({ fates: {}, hits: [] })
}

for (const escapeCase of escapeCases) {
  test(escapeCase.name, ({ context, server }) =>
    check(escapeCase, { context, server }, async () => tabOf(await openPage(context))),
  )
}

// The same cases, in tabs that only Playwright can open.
const everyWay = escapeCases.find(({ name }) => name.endsWith('from the document'))!
const closing = escapeCases.find(({ name }) => name.endsWith('its tab closes'))!
const navigating = escapeCases.find(({ name }) => name.endsWith('its tab navigates'))!

test('every way from a popup', ({ context, server }) =>
  check(everyWay, { context, server }, async () => {
    const opener = await openPage(context)
    const [popup] = await Promise.all([
      opener.waitForEvent('popup'),
      opener.evaluate((url) => void open(url), home),
    ])
    await popup.waitForLoadState()
    return tabOf(popup)
  }))

test('every way from a frame in another site’s page', ({ context, server }) =>
  check(everyWay, { context, server }, async () => {
    const page = await openPage(context, home.replace('127.0.0.1', 'localhost'))
    await page.setContent(`<iframe src="${home}" allow="deferred-fetch"></iframe>`)
    return { ...tabOf(page), run: (source) => page.frames()[1]!.evaluate(`{ ${source} }`) }
  }))

test('requests that are held, or made on pagehide, as its context closes', ({ browser, context, server }) =>
  check(closing, { context, server }, async () => {
    const own = await browser.newContext()
    await server.bindTo(playwrightRoutes(own))
    return { ...tabOf(await openPage(own)), close: () => own.close() }
  }))

test('requests that are held, or made on pagehide, after unrouteAll()', ({ context, server }) =>
  check(navigating, { context, server }, async () => {
    const page = await openPage(context)
    const addRoute = () => context.route('**/*', (route) => route.fallback())
    await addRoute()
    return {
      ...tabOf(page),
      async navigate() {
        await context.unrouteAll()
        await page.goto(home)
        await addRoute()
      },
    }
  }))
