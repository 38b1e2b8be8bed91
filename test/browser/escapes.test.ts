import { createMockServer, get, withSuccess } from 'expectwire'
import { serviceWorker } from 'expectwire/browser'
import { expect, inject, test, vi } from 'vitest'
import { freshBase, realHitsUnder } from '../conformance/case.ts'
import { escapeCases } from '../escapes/cases.ts'
import { isFirefox } from './engine.ts'
import { openFrame } from './frame-tab.ts'

const lacks = [
  ...('fetchLater' in window ? [] : ['fetchLater']),
  ...(isFirefox ? ['ping of a link'] : []),
  ...(document.createElement('link').relList.supports('prefetch') ? [] : ['prefetch']),
]

test.for(escapeCases)('$name', { timeout: 120_000 }, async (escapeCase) => {
  const { name } = escapeCase
  const base = freshBase(inject('realOrigin'))
  const server = createMockServer({ order: 'unordered' })
  await server.bindTo(serviceWorker())
  const fates = await escapeCase
    .run({ server, base, ownBase: freshBase(location.origin), lacks, open: openFrame })
    .finally(() => server.close())
  // A document that waits for its answer cannot give it.
  const isStopped = name.startsWith('every way') && (isFirefox || !name.includes('worker'))
  expect.soft(fates).toEqual(isStopped ? { 'synchronous XHR': 'stopped' } : {})
  expect(await realHitsUnder(base)).toEqual([])
})

const sandboxed = (url: string) =>
  `<iframe srcdoc="<script>fetch('${url}')</script>" sandbox="allow-scripts"></iframe>`
const makers: Record<string, (host: HTMLElement, url: string) => void> = {
  'a sandboxed frame from a script'(host, url) {
    const frame = document.createElement('iframe')
    frame.setAttribute('srcDoc', `<script>fetch('${url}')</script>`)
    frame.setAttribute('sandbox', 'allow-scripts')
    host.append(frame)
  },
  'a sandboxed frame from markup': (host, url) => host.insertAdjacentHTML('beforeend', sandboxed(url)),
  'a frame that replaces an element'(host, url) {
    host.appendChild(document.createElement('p')).outerHTML = `<iframe src="${url}"></iframe>`
  },
  'a frame of another origin from markup'(host, url) {
    host.innerHTML = `<iframe src="${url}"></iframe>`
  },
}

test.for(Object.entries(makers))('%s waits for a page that is busy', async ([name, make]) => {
  const base = freshBase(inject('realOrigin'))
  const server = createMockServer()
  await server.bindTo(serviceWorker())
  server.expect(get(`${base}/a`)).andRespond(withSuccess('', 'text/html'))
  const host = document.body.appendChild(document.createElement('div'))
  make(host, `${base}/a`)
  const frame = host.querySelector('iframe')!
  const onLoad = vi.fn()
  frame.onload = onLoad
  for (const end = performance.now() + 500; performance.now() < end;);
  await server.verify({ timeout: 10_000 }).finally(() => server.close())
  await vi.waitFor(() => expect(onLoad).toHaveBeenCalledOnce(), 10_000)
  host.remove()
  if (name.includes('sandboxed')) expect(frame.getAttributeNames()).toEqual(['srcdoc', 'sandbox'])
  expect(await realHitsUnder(base)).toEqual([])
})
