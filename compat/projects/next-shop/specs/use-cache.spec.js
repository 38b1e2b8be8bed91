import { test } from 'expectwire/playwright'
import { expectOwnRender } from './other-requests.js'

for (const round of [1, 2]) {
  test(`'use cache' is called for each test, under a shell from the build (${round})`, async ({
    request,
    server,
    baseURL,
  }) => {
    await expectOwnRender({ request, server, baseURL }, '/', `${process.env.API}/offer`)
  })
}
