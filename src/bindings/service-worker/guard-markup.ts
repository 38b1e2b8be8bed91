import type { Routing } from './route.ts'

/**
 * A frame that markup or cloning made has passed no setter, and starts to load as it enters the page.
 * So its source is set again just before that, for the other guards to see. Sent to frames as text.
 */
export function guardMarkup({ realm, route, resolve }: Routing): void {
  const FRAMES = 'iframe, object, embed'
  const { Node, Element, DocumentFragment, CharacterData, ShadowRoot } = realm

  function setSourcesAgain(node: Partial<Element> | null): void {
    const inner = node?.firstElementChild ? node.querySelectorAll!(FRAMES) : []
    for (const frame of node?.matches?.(FRAMES) ? [node as Element, ...inner] : inner)
      for (const name of ['src', 'srcdoc', 'data'])
        if (frame.hasAttribute(name)) frame.setAttribute(name, frame.getAttribute(name)!)
  }

  const insertions =
    /^(append|prepend|before|after|replace(With|Child.*)|appendChild|insert(Before|.*Element))$/
  for (const { prototype } of [Node, Element, DocumentFragment, CharacterData]) {
    for (const name of Object.getOwnPropertyNames(prototype).filter((each) => insertions.test(each))) {
      const insert = new Proxy(Reflect.get(prototype, name) as () => unknown, {
        apply(original, parent: Node, args: Element[]) {
          // These name a node that is in the page already, after the new one.
          const added = /^(insertBefore|replaceChild)$/.test(name) ? args.slice(0, 1) : args
          if (parent?.isConnected) added.forEach(setSourcesAgain)
          return Reflect.apply(original, parent, args)
        },
      })
      Reflect.set(prototype, name, insert)
    }
  }

  function needsGuard(frame: Element): boolean {
    const source = frame.getAttribute('src') ?? frame.getAttribute('data')
    const url = source && resolve(source)
    return url ? route.takesLoad('GET', url, 'navigation') : frame.matches('[sandbox], [src^="data:"]')
  }

  /** The markup's nodes, if it would put a frame that needs a guard straight into the page. */
  function parse(host: Element, markup: unknown): DocumentFragment | undefined {
    if (!host.isConnected || !/<(iframe|object|embed)\s/i.test(String(markup))) return undefined
    if (host.matches?.('script, style, textarea, title, template, noscript')) return undefined
    const template = realm.document.createElement('template')
    template.innerHTML = markup as string
    return [...template.content.querySelectorAll(FRAMES)].some(needsGuard) ? template.content : undefined
  }

  const setters = [
    [Element, 'innerHTML', 'replaceChildren'],
    [ShadowRoot, 'innerHTML', 'replaceChildren'],
    [Element, 'outerHTML', 'replaceWith'],
  ] as const
  for (const [{ prototype }, name, insert] of setters) {
    const property = Object.getOwnPropertyDescriptor(prototype, name)!
    Object.defineProperty(prototype, name, {
      set(this: Element, markup: unknown) {
        const nodes = parse(this, markup)
        if (nodes) this[insert](nodes)
        else property.set!.call(this, markup)
      },
    })
  }

  const places = {
    beforebegin: 'before',
    afterbegin: 'prepend',
    beforeend: 'append',
    afterend: 'after',
  } as const
  // oxlint-disable-next-line typescript/unbound-method
  const { insertAdjacentHTML } = Element.prototype
  Element.prototype.insertAdjacentHTML = function (place, markup) {
    const insert = places[place.toLowerCase() as InsertPosition]
    const nodes = insert && parse(this, markup)
    if (nodes) this[insert](nodes)
    else insertAdjacentHTML.call(this, place, markup)
  }
}
