import type { Routing } from './route.ts'

/** Sends `fetch` and `sendBeacon` by the route. Sent to workers as text. */
export function routeFetch({ realm, route, resolve }: Routing): void {
  // A proxy, so that a spy that was there first is still recognised as one.
  realm.fetch = new Proxy(realm.fetch, {
    apply(original, _, args: Parameters<typeof fetch>) {
      const [input, init] = args
      const request = typeof input === 'object' && input && 'method' in input ? input : undefined
      const url = resolve(request?.url ?? input)
      const method = (init?.method ?? request?.method ?? 'GET').toUpperCase()
      if (!url || !route.takes(method, url)) return Reflect.apply(original, realm, args)
      return route.fetch(request ?? url, init)
    },
  })

  const { navigator } = realm
  const sendBeacon = (navigator as Partial<Navigator>).sendBeacon?.bind(navigator)
  if (!sendBeacon) return
  navigator.sendBeacon = (address, body) => {
    const url = resolve(address)
    if (!url || !route.takes('POST', url)) return sendBeacon(address, body)
    route.fetch(url, { method: 'POST', body, credentials: 'include', keepalive: true }).catch(() => {})
    return true
  }
}
