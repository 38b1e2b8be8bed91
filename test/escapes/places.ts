import type { Way } from './ways.ts'

/** Somewhere in a page that code can run. */
export interface Place {
  /** Turns statements into ones that a document runs to have them run in this place. */
  readonly wrap: (source: string) => string
  readonly allows: (way: Way) => boolean
}

const text = (source: string) => JSON.stringify(source).replaceAll('<', '\\u003c')
const html = (source: string) => text(`<!doctype html><body><script>${source}</script>`)
const blob = (content: string, type: string) =>
  `URL.createObjectURL(new Blob([${content}], { type: '${type}' }))`
const script = (source: string) => blob(text(source), 'text/javascript')
const frame = (properties: string) =>
  `document.body.appendChild(Object.assign(document.createElement('iframe'), ${properties}))`

const always = () => true
const inWorker = (way: Way) => !way.needsDocument
// An opaque origin has no URL of its own, no quota for fetchLater, and no right to navigate another frame.
const inOpaqueFrame = (way: Way) => !way.isSameOrigin && !/fetchLater|target|'object'/.test(way.source)

export const places: Record<string, Place> = {
  'the document': { wrap: (source) => source, allows: always },
  'a blank frame': { wrap: (source) => `${frame('{}')}.contentWindow.eval(${text(source)})`, allows: always },
  'a written frame': {
    wrap: (source) =>
      `const page = ${frame('{}')}.contentDocument; page.open(); page.write(${html(source)}); page.close()`,
    allows: always,
  },
  'a srcdoc frame': { wrap: (source) => frame(`{ srcdoc: ${html(source)} }`), allows: always },
  'a blob frame': { wrap: (source) => frame(`{ src: ${blob(html(source), 'text/html')} }`), allows: always },
  'a sandboxed frame': {
    wrap: (source) => frame(`{ sandbox: 'allow-scripts', srcdoc: ${html(source)} }`),
    allows: inOpaqueFrame,
  },
  'a data frame': {
    wrap: (source) => frame(`{ src: 'data:text/html,' + encodeURIComponent(${html(source)}) }`),
    allows: inOpaqueFrame,
  },
  'a worker': { wrap: (source) => `globalThis.worker = new Worker(${script(source)})`, allows: inWorker },
  'a worker’s worker': {
    wrap: (source) =>
      `globalThis.worker = new Worker(${script(`self.worker = new Worker(${script(source)})`)})`,
    allows: inWorker,
  },
  'a shared worker': {
    wrap: (source) => `globalThis.worker = new SharedWorker(${script(source)})`,
    allows: inWorker,
  },
}
