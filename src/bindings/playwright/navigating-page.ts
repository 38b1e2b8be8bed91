import type { Reply } from '../../responses/reply.ts'

/** Stands in for a navigation's redirect where there is no gate. It starts a new navigation, which Playwright does route. */
export function navigatingPage({ href, hash }: URL): Reply {
  // A redirect that names no fragment keeps the one that was asked for, which only the page knows.
  const fragment = hash ? '' : ' + location.hash'
  const inScript = JSON.stringify(href).replaceAll('<', '\\u003c')
  const inAttribute = href.replace(/[&"<>]/g, (character) => `&#${character.charCodeAt(0)};`)
  return {
    status: 200,
    statusText: 'OK',
    headers: [['content-type', 'text/html; charset=utf-8']],
    body:
      `<!doctype html><script>location.replace(${inScript}${fragment})</script>` +
      `<noscript><meta http-equiv="refresh" content="0;url=${inAttribute}"></noscript>`,
  }
}
