import { post, withSuccess } from 'expectwire'
import { expect, test } from 'expectwire/playwright'
import { realHitsUnder } from '../test/conformance/case.ts'
import { realBase } from './real-origin.ts'

const RETRIES = `
  const again = () => fetch(url).finally(again).catch(() => {})
  function againByXhr() {
    const request = new XMLHttpRequest()
    request.open('GET', url)
    request.onloadend = againByXhr
    request.send()
  }
  again()
  againByXhr()`

/** Runs in the page. */
function retryEverywhere({ source, base }) {
  const script = URL.createObjectURL(new Blob([source]))
  Object.assign(globalThis, { workers: [new Worker(script), new SharedWorker(script)] })
  document.body.append(Object.assign(document.createElement('script'), { text: source }))
  addEventListener('pagehide', () => void fetch(`${base}/bye`, { method: 'POST', keepalive: true }))
}

const base = realBase()

const testWithLateRetries = test.extend({
  // This runs between the end of the test and the closing of its pages.
  context: async ({ context }, use) => {
    await use(context)
    const source = `const url = '${base}/retry'; ${RETRIES}`
    const page = context.pages()[0]!
    await Promise.all([page.waitForEvent('worker'), page.evaluate(retryEverywhere, { source, base })])
  },
})

const goodbyes = []

testWithLateRetries(
  'what retries after the test is not taken for the page’s last request',
  async ({ page, server }) => {
    await page.goto('/blank.html')
    server.stub(post(`${base}/bye`)).andRespond((request) => {
      goodbyes.push(request.method)
      return withSuccess()
    })
  },
)

test.afterAll(async () => {
  expect([new Set(goodbyes), await realHitsUnder(base)]).toEqual([new Set(['POST']), []])
})
