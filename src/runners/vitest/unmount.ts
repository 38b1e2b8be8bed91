/** The main module of vitest-browser-react and its kin, bundled by Vite or not. Their `pure` ones never clean up. */
const RENDERER = /\/vitest-browser-[a-z]+(\.js|\/(dist|src)\/index\.m?js)(\?|$)/

const renderers = new Set<string>()

function note(entries: PerformanceEntryList): void {
  for (const { name } of entries) if (RENDERER.test(name)) renderers.add(name)
}

let observer: PerformanceObserver | undefined

/** We cannot import a package that a project may lack, so this looks for one among the modules that the page loads. */
export function watchForRenderers(): void {
  observer = new PerformanceObserver((list) => note(list.getEntries()))
  observer.observe({ type: 'resource', buffered: true })
}

/** They leave this to the next test's `beforeEach`, and that test would get the requests that it causes. */
export async function unmount(): Promise<void> {
  note(observer?.takeRecords() ?? [])
  for (const url of renderers) {
    const renderer = (await import(/* @vite-ignore */ url)) as { cleanup?: () => unknown }
    await renderer.cleanup?.()
  }
}
