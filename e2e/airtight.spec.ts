import { expect, test } from 'expectwire/playwright'
import { realHitsUnder } from '../test/conformance/case.ts'
import { realBase } from './real-origin.ts'

const LOADS = ['GET /frame', 'GET /image', 'GET /navigation', 'GET /script', 'GET /style', 'POST /form']

for (const airtight of [false, true]) {
  test.describe(`with airtight: ${airtight}`, () => {
    test.use({ baseURL: process.env.REAL_ORIGIN, serverOptions: { airtight } })

    test(`a posted form and other origins’ loads ${airtight ? 'are judged' : 'pass'}`, async ({
      page,
      server,
    }) => {
      const own = realBase()
      const other = own.replace('127.0.0.1', 'localhost')
      await page.goto(`${own}/page`)
      await page.setContent(`
        <link rel="stylesheet" href="${other}/style"><script src="${other}/script"></script>
        <img src="${other}/image"><img src="${own}/own-image"><iframe src="${other}/frame"></iframe>
        <form method="post" action="${own}/form"><button>Send</button></form>`)
      await Promise.all([page.waitForEvent('load'), page.getByRole('button').click()])
      await page.goto(`${other}/navigation`).catch(() => {})

      const judged = server.requests.map(({ method, url }) => `${method} /${url.pathname.split('/').at(-1)}`)
      const passed = (await realHitsUnder(own)).filter((hit) => LOADS.includes(hit))
      expect([judged.toSorted(), passed.toSorted()]).toEqual(airtight ? [LOADS, []] : [[], LOADS])
      expect(await realHitsUnder(own)).toEqual(expect.arrayContaining(['GET /page', 'GET /own-image']))
      server.reset()
    })
  })
}
