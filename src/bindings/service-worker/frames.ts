import { addressBehind, blockOpaqueFrames, enterOpaqueFrame, isOpaque } from './opaque-frames.ts'
import type { Realm } from './route.ts'

const FRAMES = 'iframe, object, embed'
const SOURCES = 'iframe[src]:not([srcdoc]), object[data], embed[src]'
const START = 'expectwire:start'
const ANNOUNCE_START = `frameElement.dispatchEvent(new Event('${START}'))`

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
  /** A frame's window is one object for all its documents, so each realm is known by a class of its own. The function restores its listeners. */
  readonly #realms = new WeakMap<object, () => void>()
  readonly #roots = new WeakSet<Node>()
  readonly #observer = new MutationObserver((records) => {
    const changed = records.flatMap(({ type, target, addedNodes }) =>
      type === 'attributes' ? [target] : [...addedNodes],
    ) as Element[]
    const frames = new Set<Element>()
    for (const element of changed) {
      if (element.matches?.(FRAMES)) frames.add(element)
      for (const frame of element.querySelectorAll?.(FRAMES) ?? []) frames.add(frame)
    }
    for (const frame of frames) this.#inspect(frame)
  })

  constructor(keeper: FrameKeeper) {
    this.#keeper = keeper
  }

  watch(realm: Realm): void {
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

    blockOpaqueFrames(realm, () => this.#keeper.prelude() !== undefined)
    const elements = realm.Element.prototype
    // oxlint-disable-next-line typescript/unbound-method
    elements.attachShadow = tap(elements.attachShadow, (root) => this.#watchTree(root))
    realm.open = tap(realm.open, (opened) => this.#adopt(opened))
  }

  #watchTree(root: Document | ShadowRoot): void {
    // For a blank frame, this comes before appendChild() returns. document.open() removes the listener.
    for (const type of ['load', START]) root.addEventListener(type, this.#onLoad, true)
    if (this.#roots.has(root)) return
    this.#roots.add(root)
    const attributeFilter = ['srcdoc', 'src']
    this.#observer.observe(root, { subtree: true, childList: true, attributeFilter })
    for (const frame of root.querySelectorAll('iframe')) this.#adopt(frame.contentWindow)
  }

  readonly #onLoad = ({ target }: Event) => this.#adopt((target as HTMLIFrameElement).contentWindow)

  #adopt(window: unknown): void {
    const realm = window as Realm | null | undefined
    if (!realm || realm === globalThis || !isReachable(realm)) return
    const restoreListeners = this.#realms.get(realm.Document)
    if (restoreListeners) {
      restoreListeners()
      return this.#watchTree(realm.document)
    }
    const restore = recordListeners(realm, () => {
      this.#keeper.adopt(realm)
      this.watch(realm)
    })
    this.#realms.set(realm.Document, restore)

    // These remove the window's listeners, as WebKit does when a frame's first navigation is replaced.
    const documents = realm.Document.prototype as unknown as Record<string, () => unknown>
    for (const name of ['open', 'write', 'writeln'])
      documents[name] = tap(documents[name]!, () => this.#adopt(realm))
  }

  #inspect(element: Element): void {
    const frame = element as HTMLIFrameElement
    if (!frame.isConnected) return
    this.#adopt(frame.contentWindow)
    const attribute = element.localName === 'object' ? 'data' : 'src'
    const url = element[attribute as keyof Element] as string
    if (element.matches(SOURCES) && url.startsWith('http') && this.#keeper.takes(url, element)) {
      // The document's own parser made it, and so no guard saw it. The browser has barely begun, and this calls it off.
      element.removeAttribute(attribute)
      element.setAttribute(attribute, url)
    } else if (element.localName === 'iframe') {
      enterOpaqueFrame(frame, () => this.#keeper.prelude())
      if (startsUnseen(frame) && this.#keeper.prelude())
        frame.contentWindow!.location.replace(addressBehind(ANNOUNCE_START, frame)!)
    }
  }
}

/** Returns a function that adds again the listeners that `setUp` adds to the window. */
function recordListeners(realm: Realm, setUp: () => void): () => void {
  const calls: Array<Parameters<EventTarget['addEventListener']>> = []
  realm.addEventListener = ((...args: (typeof calls)[number]) => void calls.push(args)) as never
  try {
    setUp()
  } finally {
    Reflect.deleteProperty(realm, 'addEventListener')
  }
  function restore(): void {
    for (const args of calls) realm.EventTarget.prototype.addEventListener.apply(realm, args)
  }
  restore()
  return restore
}

/** WebKit gives a `srcdoc` a new window, and runs its scripts before any event tells of it. */
function startsUnseen(frame: HTMLIFrameElement): boolean {
  const runsScripts = !frame.hasAttribute('sandbox') || frame.sandbox.contains('allow-scripts')
  return (
    navigator.vendor.startsWith('Apple') && runsScripts && /<script/i.test(frame.srcdoc) && !isOpaque(frame)
  )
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
