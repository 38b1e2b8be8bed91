import type { Browser, Page } from '@playwright/test'
import { chromium, expect as expectInPage } from '@playwright/test'
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from 'vitest'
import { launchOptions } from '../../scripts/chromium.ts'
import { runVitest } from '../support/run-vitest.ts'
import { serveBuiltStorybook, serveDevStorybook } from '../support/storybook.ts'

const FIXTURE = 'test/fixtures/storybook'
const see = expectInPage.configure({ timeout: 90_000 })

test('under the Vitest addon, a wrong story fails for its own reason, and the next passes', async () => {
  const { code, output, results } = await runVitest(FIXTURE)
  expect(results, output).toEqual({
    'Overrides One Name': 'passed',
    'Switches One Off': 'passed',
    'Sets A Cookie': 'passed',
    Hangs: 'passed',
    'Starts Afresh': 'passed',
    'Serves Loaders': 'passed',
    'Only Viewed': 'passed',
    'Leaves A Mess': 'passed',
    'Finds None': 'passed',
    Swallows: expect.stringMatching(/matched no expectation[^]*declared at wrong.stories.tsx:6:[^]*query id/),
    Next: 'passed',
    Unmet: expect.stringContaining('GET /users?id=1 is unmet'),
  })
  expect(code).toBe(1)
})

describe('in the Storybook app', () => {
  let browser: Browser
  let page: Page
  let storybook: { url: string; stop(): Promise<void> }
  const canvas = () => page.frameLocator('#storybook-preview-iframe')
  const panel = () => page.getByRole('tabpanel')
  async function open(story: string) {
    await page.goto(`${storybook.url}?path=/story/${story}`)
    await page.getByRole('tab', { name: 'Network' }).click({ timeout: 90_000 })
  }

  beforeAll(async () => {
    browser = await chromium.launch(launchOptions)
  })
  afterAll(() => browser.close())
  beforeEach(async () => {
    page = await browser.newPage()
  })
  afterEach(() => page.context().close())

  describe('built, with CSF factories', () => {
    beforeAll(async () => {
      storybook = await serveBuiltStorybook(FIXTURE)
    })
    afterAll(() => storybook.stop())

    test('a story that is only viewed survives a second click and a change of args', async () => {
      await open('right--only-viewed')
      await canvas().getByText('Answers: Ada').click()
      await see(panel().getByRole('list', { name: 'Requests' }).getByRole('listitem')).toHaveText([
        /GET \/me200/,
        /GET \/meexhausted/,
      ])
      await page.getByRole('tab', { name: 'Controls' }).click()
      await page.locator('[name=label]').fill('Changed')
      await see(canvas().getByText('Changed: Ada')).toBeVisible()
      await page.getByRole('tab', { name: 'Network' }).click()
      await see(panel().getByRole('list', { name: 'Expectations' }).getByRole('listitem')).toHaveText([
        /1 of 1met/,
        /0 of 1unmet/,
      ])
    })

    test('a story that renders again while it plays still verifies', async () => {
      await page.goto(`${storybook.url}iframe.html?id=right--renders-again-while-playing`)
      const finishes = () =>
        page.evaluate(() => (window as any).__STORYBOOK_ADDONS_CHANNEL__.last('storyFinished')?.[0].status)
      await see.poll(finishes).toBe('success')
      // A verification would wait this long for the second hook's expectation.
      await page.waitForTimeout(2500)
      expect(await finishes()).toBe('success')
    })

    test('a wrong story with a play function shows its report', async () => {
      await open('wrong--swallows')
      await see(canvas().getByText('matched no expectation').first()).toBeVisible()
    })

    test('the panel shows request text as text, and opens by keyboard', async () => {
      await open('wrong--markup')
      const details = panel().getByText('received  "<img src=x onerror=alert(1)>"')
      await see(details).toBeVisible()
      await see(panel().locator('img')).toHaveCount(0)
      await panel().locator('summary').focus()
      await page.keyboard.press('Enter')
      await see(details).toBeHidden()
    })

    test('the panel shows a request and its response when it is opened, masked', async () => {
      await open('apart--sends-secrets')
      await canvas().getByText('Send', { exact: true }).click()
      await panel().locator('summary').click()
      await see(panel().getByRole('region', { name: 'Request' })).toContainText(
        /POST http.*\/login[^]*authorization: Bearer \*{3}[^]*x-client: <b>web<\/b>[^]*"user":"ada","password":"\*{3}"/,
      )
      await see(panel().getByRole('region', { name: 'Response' })).toContainText(
        /200 OK[^]*set-cookie: session=\*{3}[^]*"greeting":"Hello","token":"\*{3}"/,
      )
      expect(await panel().textContent()).not.toMatch(/s3cret|hunter2/)
    })

    test('a story leaves nothing to the next', async () => {
      await open('leaks--leaves-a-mess')
      await see(panel().getByRole('status')).toContainText('2 of 2 expectations met')
      await page.getByRole('navigation').getByText('Finds None').click()
      const finished = () =>
        page.evaluate(() => (window as any).__STORYBOOK_ADDONS_CHANNEL__.last('storyFinished')?.[0])
      await see.poll(finished).toMatchObject({ storyId: 'leaks--finds-none', status: 'success' })
    })

    test('each story on a docs page has its own cookies and workers', async () => {
      await page.goto(`${storybook.url}iframe.html?id=apart--docs&viewMode=docs`)
      const framed = (name: string) =>
        page.frameLocator(`#story--apart--${name}-inner > iframe`).getByRole('button')
      for (const name of ['ada', 'grace']) await see(framed(name)).toHaveText('signed in')
      for (const name of ['ada', 'grace']) {
        await framed(name).click()
        await see(framed(name)).toHaveText(`${name} ${name}, user=${name}`)
      }
    })

    test('each story on a docs page has its own answers, and controls reach the first', async () => {
      await page.goto(`${storybook.url}iframe.html?id=docs--docs&viewMode=docs`)
      const framed = (name: string) =>
        page.frameLocator(`#story--docs--${name}-inner > iframe`).getByRole('button')
      await see(framed('ada')).toHaveText('Answers: Ada')
      await see(framed('grace')).toHaveText('Answers: Grace')
      await see(page.locator('#story--docs--undeclared-inner').getByRole('button')).toBeVisible()
      await page.locator('[name=label]').fill('Changed')
      await see(framed('ada--primary')).toHaveText('Changed: Ada')
      await see(framed('ada')).toHaveText('Answers: Ada')
    })
  })

  describe('the example, in development, with CSF 3', () => {
    beforeAll(async () => {
      storybook = await serveDevStorybook('.')
    })
    afterAll(() => storybook.stop())

    test('a held request ends with its story, and the panel follows the next one live', async () => {
      await open('shop--loading')
      await see(panel().getByText('in flight')).toBeVisible()
      await page.getByRole('navigation').getByText('Loaded', { exact: true }).click()
      await canvas().getByRole('button', { name: 'Add Sencha' }).click()
      await canvas().getByRole('button', { name: 'Check out' }).click()
      await see(panel().getByRole('status')).toContainText('1 failed request. 1 of 2 expectations met.')
      await see(panel().locator('pre').first()).toContainText(
        /declared at mocks\/checkout.ts:21:[^]*\$.items\[0\].quantity\s+expected\s+2\s+received\s+1/,
      )
    })

    test('the panel lists a WebSocket’s messages, from both sides', async () => {
      await open('shop--live-stock')
      await see(canvas().getByText('3 left')).toBeVisible()
      await panel()
        .locator('summary', { hasText: /WebSocket message/ })
        .click()
      await see(panel().getByRole('region', { name: 'Request' })).toContainText('"watch"')
      await see(panel().getByRole('region', { name: 'Messages from the server' })).toContainText(/"left": ?5/)
    })
  })
})
