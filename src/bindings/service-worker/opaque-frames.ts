import type { Realm } from './route.ts'

// The page cannot reach into a sandboxed or `data:` frame, so it loads the frame's markup again, behind a prelude.

const ATTRIBUTES = ['sandbox', 'src', 'srcdoc']
const BLOCK_ALL = "default-src 'none'; form-action 'none'"

/** Whether the frame runs scripts in markup of its own on an opaque origin, once `change` is made. */
export function isOpaque(frame: Element, change: Record<string, string> = {}): boolean {
  const [sandbox, src, srcdoc] = ATTRIBUTES.map((name) => change[name] ?? frame.getAttribute(name))
  const allows = (right: string) => sandbox?.includes(`allow-${right}`) ?? true
  if (!allows('scripts')) return false
  if (!srcdoc && /^data:text\/html/i.test(src ?? '')) return true
  return !allows('same-origin') && Boolean(srcdoc || src?.startsWith('blob:'))
}

/**
 * Chromium runs such a frame in another process, which does not wait for a busy page. So until
 * `enterOpaqueFrame`, the frame has a policy that lets it do nothing.
 */
export function blockOpaqueFrames(realm: Realm, isHeld: () => boolean): void {
  const { prototype } = realm.HTMLIFrameElement
  if (!('csp' in prototype)) return
  function beforeSet(frame: Element, name: string, value: unknown): void {
    const affectsLoad = name === 'sandbox' ? !frame.isConnected : ATTRIBUTES.includes(name)
    if (!affectsLoad) return
    unblock(frame)
    if (isHeld() && !frame.hasAttribute('csp') && isOpaque(frame, { [name]: String(value) }))
      frame.setAttribute('csp', BLOCK_ALL)
  }

  for (const name of ATTRIBUTES) {
    const property = Object.getOwnPropertyDescriptor(prototype, name)!
    Object.defineProperty(prototype, name, {
      set(this: Element, value: unknown) {
        beforeSet(this, name, value)
        property.set!.call(this, value)
      },
    })
  }
  // oxlint-disable-next-line typescript/unbound-method
  const { setAttribute } = prototype
  prototype.setAttribute = function (name, value) {
    beforeSet(this, name.toLowerCase(), value)
    setAttribute.call(this, name, value)
  }
}

function isBlocked(frame: Element): boolean {
  return frame.getAttribute('csp') === BLOCK_ALL
}

function unblock(frame: Element): void {
  if (isBlocked(frame)) frame.removeAttribute('csp')
}

const entries = new WeakMap<Element, AbortController>()

/** The frame's attributes end up as the app set them. */
export function enterOpaqueFrame(frame: HTMLIFrameElement, getPrelude: () => string | undefined): void {
  entries.get(frame)?.abort()
  const prelude = isOpaque(frame) && getPrelude()
  const address = prelude ? addressBehind(prelude, frame) : undefined
  if (!isBlocked(frame)) {
    if (address) frame.contentWindow!.location.replace(address)
    return
  }

  // Not sooner: Chromium drops a navigation that starts while the frame moves to its other process.
  const entry = new AbortController()
  entries.set(frame, entry)
  function onLoad(event: Event): void {
    if (!isBlocked(frame)) return
    event.stopImmediatePropagation()
    unblock(frame)
    const { src, srcdoc } = frame
    if (address) frame.contentWindow!.location.replace(address)
    else Element.prototype.setAttribute.call(frame, srcdoc ? 'srcdoc' : 'src', srcdoc || src)
  }
  frame.addEventListener('load', onLoad, { capture: true, once: true, signal: entry.signal })
}

/** The URL of the frame's markup with the prelude at its start. */
export function addressBehind(prelude: string, frame: HTMLIFrameElement): string | undefined {
  const { src, srcdoc, baseURI } = frame
  const markup = markupOf(frame)
  if (!markup) return undefined
  const base = srcdoc && !/<base\s/i.test(srcdoc) ? `<base href="${baseURI.replaceAll('"', '%22')}">` : ''
  const page = markup.replace(
    /^(\s*<!doctype[^>]*>)?/i,
    (doctype) => `${doctype}${base}<script>${prelude}</script>`,
  )
  const type = 'text/html;charset=utf-8'
  const isData = !srcdoc && !src.startsWith('blob:')
  return isData ? `data:${type},${encodeURIComponent(page)}` : URL.createObjectURL(new Blob([page], { type }))
}

function markupOf({ src, srcdoc }: HTMLIFrameElement): string | undefined {
  if (srcdoc) return `<!doctype html>${srcdoc}`
  try {
    // At once, before the browser has got to it.
    const request = new XMLHttpRequest()
    request.open('GET', src, false)
    request.send()
    return request.getResponseHeader('content-type')?.includes('html') ? request.responseText : undefined
  } catch {
    // The app has revoked its blob, or the page's security policy forbids reading it.
    return undefined
  }
}
