import type { Watch, WatchedCall } from './watch.ts'

/** Sent to pages as text. */
export function watchXhr(watch: Watch): void {
  const prototype = (globalThis.XMLHttpRequest as typeof XMLHttpRequest | undefined)?.prototype
  const opened = new WeakMap<XMLHttpRequest, { method: string; url: string; isSync: boolean }>()
  const calls = new WeakMap<XMLHttpRequest, WatchedCall>()

  function giveUp(call: WatchedCall | undefined): void {
    call?.abort()
    call?.end()
  }

  watch.replace(prototype, 'open', (original) => {
    return function (this: XMLHttpRequest, ...args: unknown[]) {
      Reflect.apply(original, this, args)
      // Opening again drops the request under way, with no event.
      giveUp(calls.get(this))
      const [method, url, isAsync] = args
      const isSync = args.length > 2 && !isAsync
      opened.set(this, { method: String(method).toUpperCase(), url: String(url), isSync })
    }
  })

  watch.replace(prototype, 'send', (original) => {
    return function (this: XMLHttpRequest, body) {
      const target = opened.get(this)
      opened.delete(this)
      const credentials = this.withCredentials ? 'include' : 'same-origin'
      const manner = {
        client: 'xhr',
        credentials,
        isSync: target?.isSync,
        hasBlob: watch.hasBlob(body),
      } as const
      const call =
        target && watch.announce(target.method, target.url, manner, this.setRequestHeader.bind(this))
      if (!call) return original.call(this, body)

      calls.set(this, call)
      const finish = () => (this.status === 0 ? giveUp(call) : void call.end())
      // Not at loadend: by then the app's own listener may have used the object for another request.
      const onChange = () => {
        if (this.readyState !== 4) return
        this.removeEventListener('readystatechange', onChange, true)
        finish()
      }
      this.addEventListener('readystatechange', onChange, true)
      if (body && !target.isSync) reportUpload(this, call)
      try {
        original.call(this, body)
      } catch (error) {
        giveUp(call)
        throw error
      }
    }
  })

  // A listener on `upload` makes a browser send a preflight, so we add ours only where the app has looked there.
  const observed = new WeakSet<XMLHttpRequest>()
  const readUpload = prototype && Object.getOwnPropertyDescriptor(prototype, 'upload')
  if (readUpload?.get && !globalThis.process?.versions?.node) {
    Object.defineProperty(prototype, 'upload', {
      get(this: XMLHttpRequest) {
        observed.add(this)
        return readUpload.get!.call(this)
      },
    })
  }

  /** A browser reports the progress of a body only on its way to a real server. */
  function reportUpload(xhr: XMLHttpRequest, call: WatchedCall): void {
    if (!observed.has(xhr)) return
    const types = ['progress', 'load', 'loadend']
    const listening = new globalThis.AbortController()
    const options = { capture: true, signal: listening.signal }
    let total: number | undefined
    let isComplete = false
    let isReported = false

    function report(): void {
      if (isComplete || total === undefined || listening.signal.aborted) return
      isComplete = true
      isReported = true
      for (const type of types)
        xhr.upload.dispatchEvent(new ProgressEvent(type, { lengthComputable: true, loaded: total, total }))
    }

    function onEvent(event: ProgressEvent): void {
      if (!event.isTrusted) return
      if (isReported) return event.stopImmediatePropagation()
      if (event.type === 'loadstart') total = event.total
      else if (event.type !== 'progress') isComplete = true
    }

    for (const type of [...types, 'loadstart', 'abort', 'error', 'timeout'])
      xhr.upload.addEventListener(type, onEvent as EventListener, options)
    xhr.addEventListener('readystatechange', () => xhr.status !== 0 && report(), options)
    xhr.addEventListener('loadend', () => listening.abort(), options)
    void call.arrived.then(() => xhr.readyState === 1 && calls.get(xhr) === call && report())
  }
}
