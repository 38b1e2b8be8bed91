import { expect, test } from '@playwright/test'
import { createMockServer } from 'expectwire'
import { playwrightRoutes } from 'expectwire/playwright'
import { freshBase, realHitsUnder } from '../test/conformance/case.ts'
import { cases } from '../test/conformance/cases.ts'
import { socketCases } from '../test/conformance/socket-cases.ts'

for (const { name, options, realHits = [], run } of [...cases, ...socketCases]) {
  test(name, async ({ context, page }) => {
    const base = freshBase(process.env.REAL_ORIGIN!)
    const server = createMockServer({ ...options, baseUrl: base })
    await server.bindTo(playwrightRoutes(context))
    await page.goto('/blank.html')
    try {
      await run({
        server,
        base,
        expect: expect as never,
        client: (app) => page.evaluate(`(${app})(fetch, ${JSON.stringify(base)})`),
      })
    } finally {
      await server.close()
    }
    expect(await realHitsUnder(base)).toEqual(realHits)
  })
}
