import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import { get, withSuccess } from 'expectwire'
import { childProcess } from 'expectwire/node'
import { expect, test } from 'expectwire/playwright'
import { expectOwnRender, untagged } from './other-requests.js'

const { API, APP_COMMAND } = process.env
const isDev = APP_COMMAND.includes('next dev')
const named = (name) => withSuccess({ name })

for (const name of ['mock-one', 'mock-two', 'mock-three']) {
  test(`${name} has a data cache of its own`, async ({ page, server, baseURL }) => {
    server.expect(get(`${API}/catalogue`)).andRespond(named(name))
    server.expect(get(`${API}/offer`)).andRespond(named(name))
    server.expect(get(`${API}/catalogue`)).andRespond(named('mock-fresh'))
    await page.goto('/cached')
    await expect(page.getByRole('heading')).toHaveText(`${name} ${name}`)
    expect(await untagged(`${baseURL}/cached`)).toContain('real real')
    expect(await (await page.request.get('/cached')).text()).toContain(`${name} ${name}`)
    await page.getByRole('button', { name: 'Refresh' }).click()
    await expect(page.getByRole('heading')).toHaveText(`mock-fresh ${name}`)
  })

  test(`${name} has its own proxy, edge route and image`, async ({ request, server }) => {
    const gif = Buffer.from('R0lGODlhAQABAAAAACH5BAEKAAEALAAAAAABAAEAAAICTAEAOw==', 'base64')
    server.expect(get(`${API}/session`)).andRespond(named(name))
    server.expect(get(`${API}/edge`)).andRespond(named(name))
    server.expect(get(`${API}/lamp.gif`)).andRespond(withSuccess(gif, 'image/gif'))
    for (const path of ['/guarded', '/api/edge'])
      expect(await (await request.get(path)).json()).toEqual({ name })
    await expect(
      await request.get('/_next/image', { params: { url: `${API}/lamp.gif`, w: 640, q: 75 } }),
    ).toBeOK()
  })
}

for (const name of ['first', 'second']) {
  test(`the ${name} test has static params of its own`, async ({ request, server }) => {
    test.skip(!isDev)
    server.expect(get(`${API}/brands`)).andRespond(named(name))
    expect(await (await request.get(`/brands/${name}`)).text()).toContain(`<h1>${name}</h1>`)
  })
}

test('a reset empties the caches', async ({ request, server }) => {
  for (const name of ['mock-before', 'mock-after']) {
    server.expect(get(`${API}/catalogue`)).andRespond(named(name))
    server.expect(get(`${API}/offer`)).andRespond(named(name))
    expect(await (await request.get('/cached')).text()).toContain(`${name} ${name}`)
    await server.verify()
    server.reset()
  }
})

test('a page that is kept whole is rendered for each test', async ({ request, server, baseURL }) => {
  await expectOwnRender({ request, server, baseURL }, '/articles/1', `${API}/article`)
})

test('an action that redirects has the server call itself', async ({ page, server }) => {
  server.expect(get(`${API}/catalogue`)).andRespond(named('mock-a'))
  server.expect(get(`${API}/offer`)).andRespond(named('mock-b'))
  await page.goto('/leaving', { waitUntil: isDev ? 'load' : 'networkidle' })
  await page.getByRole('button', { name: 'Leave' }).click()
  await expect(page.getByRole('heading')).toHaveText('mock-a mock-b')
})

test('a test’s revalidation expires nothing for others', async ({ page, server, baseURL }) => {
  async function realCallsAfterLoad() {
    await untagged(`${baseURL}/cached`)
    return untagged(`${API}/count`)
  }
  server.stub(get(`${API}/offer`)).andRespond(named('mock-offer'))
  server.expect(get(`${API}/catalogue`)).andRespond(named('mock-old'), named('mock-new'))
  const before = await realCallsAfterLoad()
  await page.goto('/cached')
  await page.getByRole('button', { name: 'Refresh' }).click()
  await expect(page.getByRole('heading')).toHaveText('mock-new mock-offer')
  expect(await realCallsAfterLoad()).toBe(before)
})

test('a page that the build rendered is served as it was built', async ({ page }) => {
  test.skip(isDev)
  await page.goto('/built')
  await expect(page.getByRole('heading')).toHaveText('real')
})

test('what Next.js requests for itself is not judged', async ({ server }) => {
  test.skip(!isDev)
  const child = childProcess()
  await server.bindTo(child)
  server.expect(get(`${API}/of-the-app`)).andRespond(withSuccess())
  await promisify(execFile)('node', ['own-requests.cjs'], { env: { ...process.env, ...child.env } })
})

test.describe(() => {
  test.use({ serverSide: false })
  test('wrong: a prefetch without the option', async ({ page }) => {
    test.skip(isDev)
    await Promise.all([page.waitForEvent('requestfailed'), page.goto('/linking')])
  })
})
