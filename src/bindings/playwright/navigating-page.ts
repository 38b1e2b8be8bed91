import type { Reply } from '../../responses/reply.ts'

/** Stands in for a navigation's redirect. It starts a new navigation, which Playwright does route. */
export function navigatingPage({ href }: URL): Reply {
  const inScript = JSON.stringify(href).replaceAll('<', '\\u003c')
  const inAttribute = href.replace(/[&"<>]/g, (character) => `&#${character.charCodeAt(0)};`)
  return {
    status: 200,
    statusText: 'OK',
    headers: [['content-type', 'text/html; charset=utf-8']],
    body:
      `<!doctype html><script>location.replace(${inScript})</script>` +
      `<noscript><meta http-equiv="refresh" content="0;url=${inAttribute}"></noscript>`,
  }
}
