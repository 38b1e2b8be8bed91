import type { LoadKind, Routing } from './route.ts'

/** Loads by the route what an element is told to load, where the route takes it. Sent to frames as text. */
export function guardElements({ realm, route, resolve }: Routing): void {
  const attributes = {
    IFrame: 'src',
    Object: 'data',
    Embed: 'src',
    Image: 'src',
    Script: 'src',
    Link: 'href',
  }
  const pending = new WeakMap<Element, object>()

  function kindOf(element: Element): LoadKind {
    // Firefox prefetches past the service worker.
    if (element.matches('link[rel=prefetch]') && 'mozSystem' in XMLHttpRequest.prototype) return 'navigation'
    if (element.matches('img, script, link')) return 'asset'
    return element.matches('iframe:not([sandbox], [referrerpolicy])') ? 'frame' : 'navigation'
  }

  /** Returns whether the route took the load. */
  function take(element: Element, attribute: string, address: unknown): boolean {
    pending.delete(element)
    const url = resolve(address)
    const kind = kindOf(element)
    if (!url || !route.takesLoad('GET', url, kind)) return false
    const request = new Request(url, { credentials: 'include' })
    pending.set(element, request)
    if (!element.isConnected) element.removeAttribute(attribute)
    // A frame with no source loads a blank page.
    const hide = (event: Event) => pending.has(element) && event.stopImmediatePropagation()
    element.addEventListener('load', hide, true)
    void route
      .load(request, kind === 'asset' ? kind : 'frame')
      .then((loaded) => (typeof loaded === 'string' ? loaded : realm.URL.createObjectURL(loaded.content)))
      .catch(() => (kind === 'asset' ? 'about:invalid' : 'about:blank'))
      .then((source) => {
        if (pending.get(element) !== request) return
        pending.delete(element)
        realm.Element.prototype.setAttribute.call(element, attribute, source)
      })
    return true
  }

  for (const [tag, attribute] of Object.entries(attributes)) {
    const { prototype } = realm[`HTML${tag}Element` as 'HTMLElement']
    const property = Object.getOwnPropertyDescriptor(prototype, attribute)!
    Object.defineProperty(prototype, attribute, {
      set(this: Element, value: unknown) {
        if (!take(this, attribute, value)) property.set!.call(this, value)
      },
    })
    prototype.setAttribute = function (name, value) {
      if (name === attribute && take(this, attribute, value)) return
      realm.Element.prototype.setAttribute.call(this, name, value)
    }
  }

  // What markup and style sheets load cannot be held back, only told of.
  new realm.PerformanceObserver((list) => {
    for (const { name, initiatorType } of list.getEntries() as PerformanceResourceTiming[])
      if (/^(img|image|css|script|link|video|audio)$/.test(initiatorType) && resolve(name)) route.missed(name)
  }).observe({ type: 'resource' })
}
