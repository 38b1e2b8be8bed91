const SCRIPT_NAME = 'mockServiceWorker.js'

/** The worker script's URL. Checked here, because MSW hangs or stays silent when the script is missing or out of scope. */
export async function findWorkerScript(given: string | URL | undefined): Promise<string> {
  const folders = location.pathname.split('/').slice(0, -1)
  const candidates =
    given === undefined
      ? folders.map(
          (_, depth) => new URL(`${folders.slice(0, depth + 1).join('/')}/${SCRIPT_NAME}`, location.origin),
        )
      : [new URL(given, location.href)]
  for (const url of candidates) {
    // Another page's worker may be active already, and is not to hold this request.
    const response = await fetch(url, { headers: { accept: '*/*, msw/passthrough' } }).catch(() => undefined)
    // A dev server answers an unknown path with its index page.
    if (!response?.ok || !response.headers.get('content-type')?.includes('javascript')) continue
    const scope = new URL('.', url).href
    if (location.href.startsWith(scope)) return url.href
    throw new Error(
      `Cannot bind to serviceWorker(): ${url.href} can only serve pages under ${scope}. Put the script in a folder above ${location.pathname}.`,
    )
  }
  throw new Error(
    `Cannot bind to serviceWorker(): there is no worker script at ${candidates.join(' or ')}.\n\n` +
      '  npx msw init public --save\n\n' +
      'copies it into the folder "public". If you serve it from another place, pass serviceWorker({ url }).',
  )
}
