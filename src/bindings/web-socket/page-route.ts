import type { ServerEnd } from '../../traffic/socket.ts'
import type { Opening, OpeningEnd, SocketRoute } from './socket-route.ts'

/** A socket that a page or a worker opens. */
export interface PageOpening extends Opening {
  readonly origin: string | undefined
  /** It may be webpack's, whose URL an app can have too. */
  readonly mayBeTools: boolean
  /** It comes straight after the cutting off of a socket to this URL, but the test itself may have opened it. */
  readonly mayBeReconnect: boolean
}

/** Undefined leaves the socket to the browser. */
export type Connect = (opening: PageOpening, app: OpeningEnd) => ServerEnd | undefined

/**
 * The route of a window or a worker. It leaves tools' own sockets alone, and refuses reconnects after a reset. A page has
 * no async context, so it follows timers, and the promise callbacks straight after. Sent to pages and workers as text.
 */
export function pageRoute(
  realm: typeof globalThis,
  connect: Connect,
  onToolsSocket?: (url: string) => void,
): SocketRoute {
  /** Vitest's, Storybook's, and those of Next.js, Angular, Rsbuild, older webpack and Browsersync. */
  const TOOLS_PATH =
    /\/(__vitest\w*__|storybook-server-channel|_next\/(webpack-)?hmr|ng-cli-ws|rsbuild-hmr|sockjs-node|browser-sync\/socket\.io\/)$/
  const MICROTASKS = 100
  const MOST_REFUSALS = 100

  /** The socket whose cutting off the running code stems from. `isSure`: no promise is in between. */
  let cause: { place: string; refusals: number; isSure: boolean } | undefined
  const placeOf = (url: string) => url.split('?')[0]!

  function runFor(entered: NonNullable<typeof cause>, run: () => void): void {
    const after = { ...entered, isSure: false }
    cause = entered
    try {
      run()
    } finally {
      cause = after
      void leaveSoon(after)
    }
  }

  async function leaveSoon(left: typeof cause): Promise<void> {
    for (let count = 0; count < MICROTASKS; count++) await Promise.resolve()
    if (cause === left) cause = undefined
  }

  for (const name of ['setTimeout', 'setInterval'] as const) {
    const start = new Proxy(realm[name], {
      apply(original, _, [callback, ...rest]: any[]) {
        const entered = cause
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

  /** The refusals so far of each place that the app keeps reconnecting to. */
  const refused = new Map<string, number>()
  return {
    later,
    connect({ url, protocols }, app) {
      const { pathname } = new realm.URL(url)
      const isWebpacks = pathname === '/ws' && /(webpack-|rspack\/)dev-server/.test(String(new Error().stack))
      if (isWebpacks || TOOLS_PATH.test(pathname) || /^vite-(hmr|ping)$/.test(protocols[0] ?? ''))
        return void onToolsSocket?.(url)
      const mayBeReconnect = cause?.place === placeOf(url)
      if (cause) refused.set(placeOf(url), cause.refusals + 1)
      else refused.delete(placeOf(url))
      if (cause?.isSure) {
        app.close({ code: 1006, reason: '', isCutOff: true })
        return { receive() {}, closed() {} }
      }
      const mayBeTools =
        pathname === '/ws' && Object.keys(realm).some((name) => name.startsWith('webpackHotUpdate'))
      return connect({ url, protocols, origin: realm.origin, mayBeTools, mayBeReconnect }, app)
    },
    leaveBehind(url, tell) {
      const place = placeOf(url)
      const refusals = refused.get(place) ?? 0
      // An app that reconnects for ever is left waiting.
      if (refusals <= MOST_REFUSALS) later(() => runFor({ place, refusals, isSure: true }, tell))
    },
  }
}
