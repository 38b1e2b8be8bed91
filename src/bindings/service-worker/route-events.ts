import type { Routing } from './route.ts'

/**
 * Feeds an EventSource by the route, as the HTML standard has a browser do. By hand, since a library
 * could not be sent to workers as text, as this is.
 */
export function routeEvents({ realm, route, resolve, after }: Routing): void {
  if (!realm.EventSource) return
  realm.EventSource = new Proxy(realm.EventSource, {
    construct(original, [address, init]: [string, EventSourceInit?], newTarget) {
      const url = resolve(address)
      const isTaken = url !== undefined && route.takes('GET', url)
      const source = Reflect.construct(
        original,
        [isTaken ? 'data:,' : address, init],
        newTarget,
      ) as EventSource
      const hasServerClosed = route.watchServer?.()
      // Or it would reconnect in the next test.
      source.addEventListener('error', () => hasServerClosed?.() && source.close())
      if (isTaken) feed(source, url)
      return source
    },
  })

  function feed(source: EventSource, url: string): void {
    const abort = new AbortController()
    const { signal } = abort
    const credentials = source.withCredentials ? 'include' : 'same-origin'
    let retryMs = 3000
    let lastEventId = ''
    const show = (name: string, value: unknown) =>
      Object.defineProperty(source, name, { value, configurable: true })
    function advance(readyState: number, type: string): void {
      if (signal.aborted) return
      show('readyState', readyState)
      source.dispatchEvent(new realm.Event(type))
    }

    function dispatch(block: string): void {
      const lines: string[] = []
      let type = ''
      for (const line of block.split('\n')) {
        const [, field, value = ''] = /^([^:]*):? ?(.*)/s.exec(line)!
        if (field === 'data') lines.push(value)
        if (field === 'event') type = value
        if (field === 'id') lastEventId = value
        if (field === 'retry' && /^\d+$/.test(value)) retryMs = Number(value)
      }
      const event = { data: lines.join('\n'), lastEventId, origin: new URL(url).origin }
      if (lines.length > 0 && !signal.aborted)
        source.dispatchEvent(new realm.MessageEvent(type || 'message', event))
    }

    async function connect(): Promise<void> {
      // As in a browser, one that is closed at once makes no request.
      await Promise.resolve()
      if (signal.aborted) return
      try {
        const headers = { accept: 'text/event-stream', ...(lastEventId && { 'last-event-id': lastEventId }) }
        const response = await route.fetch(url, { headers, credentials, signal })
        if (
          response.status !== 200 ||
          !/^text\/event-stream/i.test(response.headers.get('content-type') ?? '')
        )
          return advance(2, 'error')
        advance(1, 'open')
        const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader()
        let rest = ''
        let endedInReturn = false
        for (let read = await reader.read(); !read.done; read = await reader.read()) {
          const text = endedInReturn ? read.value.replace(/^\n/, '') : read.value
          endedInReturn = read.value.endsWith('\r')
          const blocks = (rest + text.replace(/\r\n?/g, '\n')).split('\n\n')
          rest = blocks.pop()!
          for (const block of blocks) dispatch(block)
        }
      } catch {
        // A connection that breaks is made again, like one that ends.
      }
      advance(0, 'error')
      after(retryMs, () => void connect())
    }

    source.close()
    show('url', url)
    show('readyState', 0)
    show('close', () => {
      abort.abort()
      show('readyState', 2)
    })
    realm.addEventListener('pagehide', () => source.close())
    void connect()
  }
}
