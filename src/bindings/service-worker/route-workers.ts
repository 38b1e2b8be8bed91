import type { Routing } from './route.ts'

/** Puts `prelude` at the start of a script, and keeps what must come first. Sent to workers as text. */
export function withPrelude(script: string, prelude: string): string {
  const isStrict = /^(\s|\/\/.*|\/\*[^]*?\*\/|#!.*)*(['"])use strict\2/.test(script.slice(0, 4096))
  return `${isStrict ? "'use strict';" : ''}${prelude}${script.replace(/^#!/, '//')}`
}

/**
 * Has workers that are made from a blob or a data URL start with the prelude. Others get it as their
 * script passes the service worker. Sent to workers as text.
 */
export function routeWorkers({ realm }: Routing, rewrite: (script: string) => string): void {
  // A shared worker is known by its URL.
  const rewritten = new Map<string, string>()

  function addressFor(address: string): string {
    // The app may revoke its blob as soon as the constructor returns.
    const request = new XMLHttpRequest()
    request.open('GET', address, false)
    request.send()
    return URL.createObjectURL(new Blob([rewrite(request.responseText)], { type: 'text/javascript' }))
  }

  for (const name of ['Worker', 'SharedWorker'] as const) {
    if (!realm[name]) continue
    const constructor = new Proxy(realm[name], {
      construct(original, [given, ...rest]: unknown[], newTarget) {
        const address = String(given)
        try {
          if (/^(blob|data):/.test(address) && !rewritten.has(address))
            rewritten.set(address, addressFor(address))
        } catch {
          // The page's security policy lets it run the script, but not read it.
        }
        return Reflect.construct(original, [rewritten.get(address) ?? given, ...rest], newTarget) as object
      },
    })
    Object.assign(realm, { [name]: constructor })
  }
}
