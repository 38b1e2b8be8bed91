import type { Routing } from './route.ts'

/** Loads by the route a link, form, download or script's navigation that the route takes. Sent to frames as text. */
export function guardNavigations({ realm, route, resolve }: Routing): void {
  const open = realm.open.bind(realm)
  const forms = realm.HTMLFormElement.prototype
  // oxlint-disable-next-line typescript/unbound-method
  const { submit } = forms
  const takes = (method: string, url: string | undefined): url is string =>
    url !== undefined && route.takesLoad(method, url, 'navigation')
  const targetOf = (name: string | null) =>
    open('', name || realm.document.querySelector('base')?.target || '_self')

  function save(href: string, download: string): void {
    Object.assign(realm.document.createElement('a'), { href, download }).click()
  }

  /** `resume` has the browser send the request after all. */
  function go(url: string, init: RequestInit, into: Window | string | null, resume?: () => void): void {
    // The browser has refused to open a window.
    if (into === null) return
    const accept = 'text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8'
    const request = new Request(url, { ...init, credentials: 'include', headers: { accept } })
    route
      .load(request, typeof into === 'string' ? 'asset' : 'navigation')
      .then((loaded) => {
        if (loaded === url && resume) return resume()
        const href = typeof loaded === 'string' ? loaded : realm.URL.createObjectURL(loaded.content)
        const download = typeof loaded === 'string' ? undefined : loaded.download
        if (typeof into === 'string') save(href, download || into || new URL(url).pathname.split('/').pop()!)
        else if (download !== undefined) save(href, download)
        else into.location.href = href
      })
      .catch(() => {})
  }

  function encode(fields: FormData, type: string | null): FormData | URLSearchParams | string {
    if (type === 'multipart/form-data') return fields
    const pairs = [...fields].map(([name, value]) =>
      [name, typeof value === 'string' ? value : value.name].map((text) => text.replace(/\r\n?|\n/g, '\r\n')),
    )
    return type === 'text/plain'
      ? pairs.map((pair) => `${pair.join('=')}\r\n`).join('')
      : new URLSearchParams(pairs)
  }

  function takeForm(form: HTMLFormElement, button: HTMLElement | null): boolean {
    // Not the properties, which a field of the same name hides.
    const setting = (name: string) => button?.getAttribute(`form${name}`) ?? form.getAttribute(name)
    const method = setting('method')?.toUpperCase()
    let url = resolve(setting('action') || realm.document.URL)
    if (!url || method === 'DIALOG' || !form.isConnected) return false
    const fields = () => new realm.FormData(form, button)
    if (method !== 'POST')
      url = Object.assign(new URL(url), { search: `?${encode(fields(), null) as string}` }).href
    const init = method === 'POST' ? { method } : { method: 'GET' }
    if (!takes(init.method, url)) return false
    const body = method === 'POST' ? encode(fields(), setting('enctype')) : null
    go(url, { ...init, body }, targetOf(setting('target')), () => submit.call(form))
    return true
  }

  function takeLink(link: HTMLAnchorElement): boolean {
    const ping = link.getAttribute('ping') ?? ''
    const pings = ping.split(/\s+/).flatMap((address) => (address && resolve(address)) || [])
    if (pings.some((url) => route.takesLoad('POST', url, 'asset'))) {
      link.removeAttribute('ping')
      const init = { method: 'POST', body: 'PING', headers: { 'content-type': 'text/ping' } }
      for (const url of pings) route.load(new Request(url, init), 'asset').catch(() => {})
    }
    const url = resolve(link.getAttribute('href'))
    const isWithinPage = url?.includes('#') && url.split('#')[0] === realm.document.URL.split('#')[0]
    if (isWithinPage || !takes('GET', url)) return false
    const isDownload = link.hasAttribute('download') && new URL(url).origin === realm.origin
    go(url, {}, isDownload ? link.download : targetOf(link.getAttribute('target')))
    return true
  }

  /** Acts just before the browser would, once the app's listeners have had their say. */
  function afterListeners(event: Event): void {
    const path = event.composedPath()
    const link = (path as Element[]).find((node) => node.matches?.('a[href], area[href]'))
    if (event.type === 'click' && !link) return
    const last = event.bubbles ? path.at(-1) : path[0]
    const listening = new AbortController()
    const act = (seen: Event) => {
      if (seen !== event || (event.currentTarget !== last && !event.cancelBubble)) return
      listening.abort()
      if (event.defaultPrevented) return
      const { submitter } = event as SubmitEvent
      const isTaken =
        event.type === 'click'
          ? takeLink(link as HTMLAnchorElement)
          : event.isTrusted && takeForm(path[0] as HTMLFormElement, submitter)
      if (isTaken) event.preventDefault()
    }
    for (const node of path) node.addEventListener(event.type, act, { signal: listening.signal })
  }

  for (const type of ['click', 'submit']) realm.addEventListener(type, afterListeners, true)
  // The usual way to start a download is a link that is not in the page, whose events no window hears.
  const links = realm.HTMLAnchorElement.prototype
  links.click = function () {
    if (!this.isConnected) this.addEventListener('click', afterListeners, { capture: true, once: true })
    realm.HTMLElement.prototype.click.call(this)
  }
  links.dispatchEvent = function (event) {
    // Nothing can cancel this one.
    const isFinal = event.type === 'click' && (!event.cancelable || !this.isConnected)
    if (isFinal && this.hasAttribute('download') && takeLink(this)) return true
    return realm.EventTarget.prototype.dispatchEvent.call(this, event)
  }

  forms.submit = function (this: HTMLFormElement) {
    if (!takeForm(this, null)) submit.call(this)
  }

  realm.open = (address, name, features) => {
    const url = address ? resolve(address) : undefined
    if (!takes('GET', url)) return open(address, name, features)
    const hidden = /\bno(opener|referrer)\b/g
    const opened = open('', name, features?.replace(hidden, ''))
    go(url, {}, opened)
    return features?.match(hidden) ? null : opened
  }

  const { navigation } = realm as { navigation?: EventTarget }
  navigation?.addEventListener('navigate', (event) => {
    const { destination, formData, navigationType, downloadRequest } = event as NavigateEvent
    const url = resolve(destination.url)
    const isScripts = !formData && downloadRequest === null && /push|replace/.test(navigationType)
    if (!isScripts || destination.sameDocument || !takes('GET', url)) return
    event.preventDefault()
    go(url, {}, realm as unknown as Window)
  })
}
