/** One way for a page to make a request. */
export interface Way {
  readonly method: string
  /** Statements that send a request to `url`, and do not wait for its answer. */
  readonly source: string
  /** A worker cannot make it. */
  readonly needsDocument?: boolean
  /** The browser sends it even when its document has gone. */
  readonly outlivesDocument?: boolean
  /** It is this way only on the document's own origin. */
  readonly isSameOrigin?: boolean
}

const xhr = (isAsync: boolean) =>
  `const request = new XMLHttpRequest(); request.open('POST', url, ${isAsync}); request.send('a')`
const element = (tag: string, properties: string) =>
  `const element = document.body.appendChild(Object.assign(document.createElement('${tag}'), ${properties}))`
// The document that makes the other requests has to stay.
const intoFrame = `const target = String(Math.random())
  document.body.append(Object.assign(document.createElement('iframe'), { name: target }))`
const form = (method: string) =>
  `${intoFrame}; ${element('form', `{ action: url, method: '${method}', target }`)}; element.submit()`

export const ways: Record<string, Way> = {
  fetch: { method: 'POST', source: `fetch(url, { method: 'POST', body: 'a' })` },
  'fetch with a Request': { method: 'PUT', source: `fetch(new Request(url, { method: 'PUT', body: 'a' }))` },
  'fetch with a URL': { method: 'GET', source: `fetch(new URL(url))` },
  'fetch with a blob': { method: 'POST', source: `fetch(url, { method: 'POST', body: new Blob(['a']) })` },
  'fetch with no-cors': { method: 'GET', source: `fetch(url, { mode: 'no-cors' })` },
  'fetch with a preflight': {
    method: 'DELETE',
    source: `fetch(url, { method: 'DELETE', headers: { a: 'b' } })`,
  },
  'fetch with keepalive': {
    method: 'POST',
    source: `fetch(url, { method: 'POST', body: 'a', keepalive: true })`,
    outlivesDocument: true,
  },
  'fetch with keepalive and a preflight': {
    method: 'PUT',
    source: `fetch(url, { method: 'PUT', body: 'a', keepalive: true })`,
    outlivesDocument: true,
  },
  fetchLater: {
    method: 'POST',
    source: `fetchLater(url, { method: 'POST', body: 'a', activateAfter: 0 })`,
    needsDocument: true,
  },
  XHR: { method: 'POST', source: xhr(true) },
  'synchronous XHR': { method: 'POST', source: xhr(false) },
  EventSource: {
    method: 'GET',
    source: `const events = new EventSource(url); events.onerror = () => events.close()`,
  },
  beacon: {
    method: 'POST',
    source: `navigator.sendBeacon(url, 'a')`,
    needsDocument: true,
    outlivesDocument: true,
  },
  'form by POST': { method: 'POST', source: form('post'), needsDocument: true },
  'form by GET': { method: 'GET', source: form('get'), needsDocument: true },
  link: {
    method: 'GET',
    source: `${intoFrame}; ${element('a', '{ href: url, target }')}; element.click()`,
    needsDocument: true,
  },
  'ping of a link': {
    method: 'POST',
    source: `${intoFrame}; ${element('a', `{ href: 'about:blank', ping: url, target }`)}; element.click()`,
    needsDocument: true,
  },
  download: {
    method: 'GET',
    source: `${element('a', `{ href: url, download: 'file' }`)}; element.click()`,
    needsDocument: true,
    isSameOrigin: true,
  },
  frame: { method: 'GET', source: element('iframe', '{ src: url }'), needsDocument: true },
  'frame in markup': {
    method: 'GET',
    source: `${element('div', '{}')}; element.innerHTML = '<p><iframe src="' + url + '"></iframe>'`,
    needsDocument: true,
  },
  'frame from a template': {
    method: 'GET',
    source: `${element('template', `{ innerHTML: '<p><iframe src="' + url + '"></iframe>' }`)}
      element.after(element.content.cloneNode(true))`,
    needsDocument: true,
  },
  object: { method: 'GET', source: element('object', '{ data: url }'), needsDocument: true },
  image: { method: 'GET', source: element('img', '{ src: url }'), needsDocument: true },
  script: { method: 'GET', source: element('script', '{ src: url }'), needsDocument: true },
  prefetch: { method: 'GET', source: element('link', `{ rel: 'prefetch', href: url }`), needsDocument: true },
}
