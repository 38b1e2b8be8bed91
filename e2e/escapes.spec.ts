import { expect, test } from 'expectwire/playwright'
import { realHitsUnder } from '../test/conformance/case.ts'
import { escapeCases } from '../test/escapes/cases.ts'
import { realBase } from './real-origin.ts'

test.use({ serverOptions: { order: 'unordered' } })

for (const escapeCase of escapeCases) {
  test(escapeCase.name, async ({ context, server }) => {
    // The tabs come from the real server too, so that it counts what escapes to their own origin.
    const ownBase = realBase()
    const home = `${process.env.REAL_ORIGIN}/tab`
    const fates = await escapeCase.run({
      server,
      base: ownBase.replace('127.0.0.1', 'localhost'),
      ownBase,
      async open() {
        const page = await context.newPage()
        await page.goto(home)
        return {
          run: (source) => page.evaluate(`{ ${source} }`),
          navigate: () => page.goto(home),
          close: () => page.close(),
        }
      },
    })
    await context.close()
    expect({ fates, hits: await realHitsUnder(ownBase) }).toEqual({ fates: {}, hits: [] })
  })
}
