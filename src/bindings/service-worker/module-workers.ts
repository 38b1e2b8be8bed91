const STATIC_IMPORT = /(^|;)\s*(import\s*["']|(import|export)\b[\s\w$,*{}]+from\s*["'])/m
const FRAGMENT = '#expectwire'

/**
 * In Firefox, MSW's script waits for a worker to start before it serves the worker's imports, and the
 * worker waits for its imports. So such a worker starts with a script that imports its own later.
 */
export class ModuleWorkers {
  readonly #scripts = new Map<string, string[]>()

  /** The script that the worker is to start with. */
  start(url: string, script: string): string {
    if (!('mozSystem' in XMLHttpRequest.prototype) || !STATIC_IMPORT.test(script)) return script
    // With a fragment it is another module, whose imports resolve alike.
    const address = url.split('#')[0] + FRAGMENT
    this.#scripts.set(address, [...(this.#scripts.get(address) ?? []), script])
    return `const loaded = import(${JSON.stringify(address)});(${String(holdMessages)})(loaded)`
  }

  /** The script that `start` has put off, if this request is for it. */
  claim(url: string): string | undefined {
    return this.#scripts.get(url)?.shift()
  }
}

/** Keeps a worker's messages until its script has loaded. Sent to workers as text, where it may name no function. */
function holdMessages(loaded: Promise<unknown>): void {
  const held: MessageEvent[] = []
  const holding = new AbortController()
  for (const type of ['message', 'connect'] as const) {
    addEventListener(
      type,
      (event) => {
        event.stopImmediatePropagation()
        held.push(event as MessageEvent)
      },
      { signal: holding.signal },
    )
  }
  void loaded.catch(reportError).then(() => {
    holding.abort()
    for (const { type, data, ports, source } of held)
      dispatchEvent(new MessageEvent(type, { data, ports: [...ports], source }))
  })
}
