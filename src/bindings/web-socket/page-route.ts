import type { ServerEnd } from '../../traffic/socket.ts'
import type { Opening, OpeningEnd, SocketRoute } from './socket-route.ts'

/** A socket that a page or a worker opens. */
export interface PageOpening extends Opening {
  readonly origin: string | undefined
  /** It may be webpack's, whose URL an app can have too. */
  readonly mayBeTools: boolean
  /** It stems from the cutting off of a socket. `maybe`: a test that awaited that may have opened it itself. */
  readonly reconnect: 'sure' | 'maybe' | undefined
}

export interface PageRoute extends SocketRoute {
  isTools(opening: Opening): boolean
}

/** The running code stems from a socket's cutting off. This tells what lies between the two. */
interface Cause {
  readonly refusals: number
  readonly hasPromise?: boolean
  readonly hasTimer?: boolean
}

/** Undefined leaves the socket to the browser. */
export type Connect = (opening: PageOpening, app: OpeningEnd) => ServerEnd | undefined

/**
 * The route of a window or a worker. It leaves tools' own sockets alone, and refuses reconnects after a reset. A page has
 * no async context, so it follows timers, and the promise callbacks straight after. `declaredSoFar` is given
 * where the test shares the realm. Sent to pages and workers as text.
 */
export function pageRoute(
  realm: typeof globalThis,
  connect: Connect,
  declaredSoFar: (() => number) | undefined,
  onToolsSocket?: (url: string) => void,
): PageRoute {
  /** Vitest's, Storybook's, and those of Next.js, Angular, Rsbuild, older webpack and Browsersync. */
  const TOOLS_PATH =
    /\/(__vitest\w*__|storybook-server-channel|_next\/(webpack-)?hmr|ng-cli-ws|rsbuild-hmr|sockjs-node|browser-sync\/socket\.io\/)$/
  const MICROTASKS = 100
  const MOST_REFUSALS = 100

  let cause: Cause | undefined
  let declaredAtEntry: number | undefined
  // A declaration shows that the test too has awaited the cut-off, and is what runs now.
  const appsCause = () => (declaredSoFar?.() === declaredAtEntry ? cause : undefined)
  const placeOf = (url: string) => url.split('?')[0]!

  function runFor(entered: Cause, run: () => void): void {
    const after = { ...entered, hasPromise: true }
    cause = entered
    declaredAtEntry = declaredSoFar?.()
    try {
      run()
    } finally {
      cause = after
      void leaveSoon(after)
    }
  }

  async function leaveSoon(left: Cause): Promise<void> {
    for (let count = 0; count < MICROTASKS; count++) await Promise.resolve()
    if (cause === left) cause = undefined
  }

  for (const name of ['setTimeout', 'setInterval'] as const) {
    const start = new Proxy(realm[name], {
      apply(original, _, [callback, ...rest]: any[]) {
        const entered = appsCause() && { ...cause!, hasTimer: true }
        const traced = (...args: unknown[]) => runFor(entered!, () => callback.apply(realm, args))
        return Reflect.apply(original, realm, [
          entered && typeof callback === 'function' ? traced : callback,
          ...rest,
        ])
      },
    })
    Object.assign(realm, { [name]: start })
  }

  // No fake clock reaches a channel's messages. In Node, one would keep the process alive.
  const tasks: Array<() => void> = []
  const defer = (globalThis as Partial<typeof globalThis>).setImmediate
  let channel: MessageChannel | undefined
  function later(task: () => void): void {
    if (defer) return void defer(task)
    channel ??= new MessageChannel()
    channel.port1.onmessage ??= () => tasks.shift()!()
    channel.port2.postMessage(tasks.push(task))
  }

  function isTools({ url, protocols }: Opening): boolean {
    const { pathname } = new realm.URL(url)
    if (pathname === '/ws' && /(webpack-|rspack\/)dev-server/.test(String(new Error().stack))) return true
    return TOOLS_PATH.test(pathname) || /^vite-(hmr|ping)$/.test(protocols[0] ?? '')
  }

  /** After promises alone, it may still be the test that runs. */
  function reconnectOf(found: Cause | undefined): PageOpening['reconnect'] {
    if (!found) return undefined
    return declaredSoFar && found.hasPromise && !found.hasTimer ? 'maybe' : 'sure'
  }

  /** The refusals so far of each place that the app keeps reconnecting to. */
  const refused = new Map<string, number>()
  return {
    later,
    isTools,
    connect(opening, app) {
      const { url } = opening
      if (isTools(opening)) return void onToolsSocket?.(url)
      const reconnect = reconnectOf(appsCause())
      if (reconnect) refused.set(placeOf(url), cause!.refusals + 1)
      else refused.delete(placeOf(url))
      const mayBeTools =
        new realm.URL(url).pathname === '/ws' &&
        Object.keys(realm).some((name) => name.startsWith('webpackHotUpdate'))
      return connect({ ...opening, origin: realm.origin, mayBeTools, reconnect }, app)
    },
    leaveBehind(url, tell) {
      const place = placeOf(url)
      const refusals = refused.get(place) ?? 0
      // An app that reconnects for ever is left waiting.
      if (refusals <= MOST_REFUSALS) later(() => runFor({ refusals }, tell))
    },
  }
}
