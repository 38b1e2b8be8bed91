import { ignore } from '../../platform/maybe-async.ts'
import type { Realm } from './route.ts'

const SOURCES = 'iframe[src]:not([srcdoc]), object[data], embed[src]'

export interface FrameKeeper {
  /** Called once for each window that the page can reach into, before its scripts run where the browser allows. */
  adopt(realm: Realm): void
  /** Whether the browser must not load this URL into a frame by itself. */
  takes(url: string, element: Element): boolean
  /** The script that an opaque frame must run first, while a server holds the page. */
  prelude(): string | undefined
}

/** Finds the frames and pop-ups of a window, and theirs. */
export class Frames {
  readonly #keeper: FrameKeeper
  /** A frame's window is one object for all its documents, so each realm is known by a class of its own. */
  readonly #realms = new WeakSet<object>()
  readonly #roots = new WeakSet<Node>()
  readonly #observer = new MutationObserver((records) => {
    for (const { type, target, addedNodes } of records) {
      const elements = (type === 'attributes' ? [target] : [...addedNodes]) as Element[]
      for (const element of elements) {
        if (element.matches?.('iframe, object, embed')) this.#inspect(element)
        for (const frame of element.querySelectorAll?.('iframe, object, embed') ?? []) this.#inspect(frame)
      }
    }
  })

  constructor(keeper: FrameKeeper) {
    this.#keeper = keeper
  }

  watch(realm: Realm): void {
    this.#realms.add(realm.Document)
    this.#watchTree(realm.document)
    // A frame's first real document takes over the window of its blank one.
    for (const type of ['readystatechange', 'DOMContentLoaded'])
      realm.addEventListener(type, () => this.#watchTree(realm.document), true)
    // A frame that navigates gets a new window, just after this.
    realm.addEventListener('pagehide', () => {
      const { port1, port2 } = new MessageChannel()
      port1.onmessage = () => this.#adopt(realm)
      port2.postMessage(null)
    })

    const elements = realm.Element.prototype
    // oxlint-disable-next-line typescript/unbound-method
    elements.attachShadow = tap(elements.attachShadow, (root) => this.#watchTree(root))
    realm.open = tap(realm.open, (opened) => this.#adopt(opened))
  }

  #watchTree(root: Document | ShadowRoot): void {
    // For a blank frame, this comes before appendChild() returns. document.open() removes the listener.
    root.addEventListener('load', this.#onLoad, true)
    if (this.#roots.has(root)) return
    this.#roots.add(root)
    const attributeFilter = ['srcdoc', 'src']
    this.#observer.observe(root, { subtree: true, childList: true, attributeFilter })
    for (const frame of root.querySelectorAll('iframe')) this.#adopt(frame.contentWindow)
  }

  readonly #onLoad = ({ target }: Event) => this.#adopt((target as HTMLIFrameElement).contentWindow)

  #adopt(window: unknown): void {
    const realm = window as Realm | null | undefined
    if (!realm || !isReachable(realm)) return
    if (this.#realms.has(realm.Document)) return this.#watchTree(realm.document)
    this.#keeper.adopt(realm)
    this.watch(realm)
  }

  #inspect(element: Element): void {
    const frame = element as HTMLIFrameElement
    if (!frame.isConnected) return
    this.#adopt(frame.contentWindow)
    const attribute = element.localName === 'object' ? 'data' : 'src'
    const url = element[attribute as keyof Element] as string
    if (element.matches(SOURCES) && url.startsWith('http') && this.#keeper.takes(url, element)) {
      // Markup made it, and so no guard saw it. The browser has barely begun, and this calls it off.
      element.removeAttribute(attribute)
      element.setAttribute(attribute, url)
    } else if (element.localName === 'iframe') this.#enterOpaque(frame).catch(ignore)
  }

  /** Loads the frame's own markup again, behind the prelude. Its attributes stay as the app set them. */
  async #enterOpaque(frame: HTMLIFrameElement): Promise<void> {
    const { sandbox, src, srcdoc } = frame
    const isSandboxed = frame.hasAttribute('sandbox')
    const isData = !srcdoc && /^data:text\/html/i.test(src)
    const isOpaque = isData || (isSandboxed && !sandbox.contains('allow-same-origin'))
    const hasOwnMarkup = srcdoc || isData || src.startsWith('blob:')
    if (!isOpaque || !hasOwnMarkup || (isSandboxed && !sandbox.contains('allow-scripts'))) return
    const prelude = this.#keeper.prelude()
    if (!prelude) return

    const request = new XMLHttpRequest()
    if (!srcdoc) {
      // At once, before the browser has got to it.
      request.open('GET', src, false)
      request.send()
      if (!request.getResponseHeader('content-type')?.includes('html')) return
    }
    const base =
      srcdoc && !/<base\s/i.test(srcdoc) ? `<base href="${frame.baseURI.replaceAll('"', '%22')}">` : ''
    const markup = (srcdoc ? `<!doctype html>${srcdoc}` : request.responseText).replace(
      /^(\s*<!doctype[^>]*>)?/i,
      (doctype) => `${doctype}${base}<script>${prelude}</script>`,
    )
    const type = 'text/html;charset=utf-8'
    frame.contentWindow!.location.replace(
      isData
        ? `data:${type},${encodeURIComponent(markup)}`
        : URL.createObjectURL(new Blob([markup], { type })),
    )
  }
}

function isReachable(realm: Realm): boolean {
  try {
    return typeof realm.Document === 'function' && !realm.closed
  } catch {
    return false
  }
}

/** The same function, which also shows `look` what it returns. */
function tap<Original extends (...args: never[]) => unknown>(
  original: Original,
  look: (result: ReturnType<Original>) => void,
): Original {
  return new Proxy(original, {
    apply(target, self, args: unknown[]) {
      const result = Reflect.apply(target, self, args) as ReturnType<Original>
      look(result)
      return result
    },
  })
}
