import type { Watch } from './watch.ts'

/** Sent to pages as text. */
export function watchBeacons(watch: Watch): void {
  watch.replace(globalThis.navigator as Navigator | undefined, 'sendBeacon', (original) => {
    return (url: string | URL, data?: BodyInit | null) => {
      const hasBlob = watch.hasBlob(data)
      const call = watch.announce('POST', url, {
        client: 'beacon',
        credentials: 'include',
        keepalive: true,
        hasBlob,
      })
      let isQueued = false
      try {
        isQueued = original.call(navigator, url, data)
        return isQueued
      } finally {
        if (isQueued) void call?.arrived.then(() => call.end())
        else call?.end()
      }
    }
  })
}

/** Sent to pages as text. */
export function watchEventSources(watch: Watch): void {
  watch.replace(globalThis, 'EventSource', (original) => {
    return new Proxy(original, {
      construct(target, args: [string], newTarget) {
        const source = Reflect.construct(target, args, newTarget) as EventSource
        const credentials = source.withCredentials ? 'include' : 'same-origin'
        const call = watch.announce('GET', source.url, { client: 'events', credentials })
        if (!call) return source
        const end = () => void call.end()
        void call.arrived.then(end)
        // One that is closed at once, or that the browser blocks, never arrives.
        source.addEventListener('error', end)
        const close = source.close.bind(source)
        source.close = () => {
          close()
          end()
        }
        return source
      },
    })
  })
}
