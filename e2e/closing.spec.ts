import { test } from '@playwright/test'
import { createMockServer, post, withHang } from 'expectwire'
import { expect, playwrightRoutes } from 'expectwire/playwright'
import { realHitsUnder } from '../test/conformance/case.ts'
import { load, realBase } from './real-origin.ts'

/** Runs in the page. */
async function payWithRetries(url: string) {
  for (let attempt = 0; attempt < 20; attempt++) {
    const response = await fetch(`${url}?attempt=${attempt}`, { method: 'POST' }).catch(() => undefined)
    if (response) return 'paid'
  }
  return 'gave up'
}

for (const mode of ['at the gate', 'with routes alone']) {
  test(`the retry of a call that close() cut off is refused until its page navigates, ${mode}`, async ({
    context,
    page,
  }) => {
    if (mode === 'with routes alone') Object.assign(context, { browser: () => null })
    const base = realBase()
    const server = createMockServer()
    await server.bindTo(playwrightRoutes(context))
    const payment = server.expect(post(`${base}/pay`)).andRespond(withHang())
    await page.goto('/blank.html')
    const paying = page.evaluate(payWithRetries, `${base}/pay`)
    await payment.nextRequest({ timeout: 20_000 })
    await server.close()
    expect(await paying).toBe('gave up')
    await page.evaluate(load, `${base}/other`)
    expect(await realHitsUnder(base)).toEqual(['GET /other'])

    await page.reload()
    expect(await page.evaluate(payWithRetries, `${base}/pay`)).toBe('paid')
  })
}
