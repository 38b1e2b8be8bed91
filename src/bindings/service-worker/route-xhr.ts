import type { Routing } from './route.ts'

interface Opened {
  readonly method: string
  readonly url: string | undefined
  readonly isSync: boolean
  readonly headers: Array<[string, string]>
  readonly abort: AbortController
  /** The members that hide the browser's own while the route has the request. */
  readonly shown: Set<string>
}

/**
 * Sends an XHR by the route, and plays its events. By hand, since a library could not be sent to
 * workers as text, as this is.
 */
export function routeXhr({ realm, route, resolve, after }: Routing): void {
  const { prototype } = realm.XMLHttpRequest
  // oxlint-disable-next-line typescript/unbound-method
  const { open, setRequestHeader, send } = prototype
  const calls = new WeakMap<XMLHttpRequest, Opened>()

  prototype.open = function (this: XMLHttpRequest, ...args: unknown[]) {
    const earlier = calls.get(this)
    earlier?.abort.abort()
    for (const name of earlier?.shown ?? []) Reflect.deleteProperty(this, name)
    calls.set(this, {
      method: String(args[0]).toUpperCase(),
      url: resolve(args[1]),
      isSync: args.length > 2 && !args[2],
      headers: [],
      abort: new AbortController(),
      shown: new Set(),
    })
    Reflect.apply(open, this, args)
  }

  prototype.setRequestHeader = function (name, value) {
    setRequestHeader.call(this, name, value)
    calls.get(this)?.headers.push([name, value])
  }

  prototype.send = function (body) {
    const call = calls.get(this)
    if (!call?.url) return send.call(this, body)
    if (call.shown.size > 0) throw new realm.DOMException('The request is sent.', 'InvalidStateError')
    if (call.isSync && route.stopsSync(call.method, call.url))
      throw new realm.DOMException(`Failed to load ${call.url}.`, 'NetworkError')
    if (call.isSync || !route.takes(call.method, call.url)) return send.call(this, body)
    const content = (body as Document | undefined)?.nodeType
      ? new XMLSerializer().serializeToString(body as Node)
      : body
    void play(this, call, /^(GET|HEAD)$/.test(call.method) ? null : (content as BodyInit | null))
  }

  async function play(xhr: XMLHttpRequest, call: Opened, body: BodyInit | null): Promise<void> {
    const { signal } = call.abort
    const isCurrent = () => calls.get(xhr) === call
    function show(members: Record<string, unknown>): void {
      for (const [name, value] of Object.entries(members)) {
        call.shown.add(name)
        Object.defineProperty(xhr, name, { value, configurable: true })
      }
    }
    function fire(target: EventTarget, types: string[], loaded = 0, total = loaded): void {
      const progress = { lengthComputable: total > 0, loaded, total }
      for (const type of types) if (isCurrent()) target.dispatchEvent(new realm.ProgressEvent(type, progress))
    }
    function advance(readyState: number, members = {}): void {
      signal.throwIfAborted()
      show({ ...members, readyState })
      fire(xhr, ['readystatechange'])
    }
    function fail(type: string): void {
      if (signal.aborted || xhr.readyState === 4) return
      advance(4, { status: 0, statusText: '', responseText: '', response: xhr.responseType ? null : '' })
      call.abort.abort()
      fire(xhr, [type, 'loadend'])
    }

    show({ abort: () => fail('abort') })
    if (xhr.timeout) after(xhr.timeout, () => fail('timeout'))
    try {
      const { method, headers } = call
      const credentials = xhr.withCredentials ? 'include' : 'same-origin'
      const responding = route.fetch(call.url!, { method, headers, body, credentials, signal })
      responding.catch(() => {})
      fire(xhr, ['loadstart'])
      if (body) {
        const isForm = typeof body === 'object' && 'getAll' in body && !('sort' in body)
        const { size } = isForm ? await new Response(body).blob() : new Blob([body as BlobPart])
        fire(xhr.upload, ['loadstart'], 0, size)
        await Promise.resolve()
        if (!signal.aborted) fire(xhr.upload, ['progress', 'load', 'loadend'], size)
      }

      const response = await responding
      advance(2, {
        status: response.status,
        statusText: response.statusText,
        responseURL: response.url,
        getResponseHeader: (name: string) => response.headers.get(name),
        getAllResponseHeaders: () =>
          [...response.headers].map((header) => `${header.join(': ')}\r\n`).join(''),
      })
      const type = response.headers.get('content-type') ?? ''
      const total = Number(response.headers.get('content-length'))
      const decoder = new TextDecoder(/charset="?(utf-16\w*|iso-8859-\d|windows-125\d)/i.exec(type)?.[1])
      const isText = !xhr.responseType || xhr.responseType === 'text'
      const chunks: Array<Uint8Array<ArrayBuffer>> = []
      const reader = response.body?.getReader()
      let text = ''
      let loaded = 0
      for (let read = await reader?.read(); read?.value; read = await reader!.read()) {
        chunks.push(read.value)
        loaded += read.value.length
        text += decoder.decode(read.value, { stream: true })
        advance(3, isText ? { response: text, responseText: text } : {})
        fire(xhr, ['progress'], loaded, total)
      }
      advance(4, await contentOf(xhr, text, new realm.Blob(chunks, { type })))
      fire(xhr, ['load', 'loadend'], loaded, total)
    } catch {
      fail('error')
    }
  }

  async function contentOf({ responseType }: XMLHttpRequest, text: string, blob: Blob): Promise<object> {
    if (responseType === 'blob') return { response: blob }
    if (responseType === 'arraybuffer') return { response: await blob.arrayBuffer() }
    try {
      if (responseType === 'json') return { response: realm.JSON.parse(text) as unknown }
      const isHtml = responseType === 'document' && blob.type.includes('html')
      if (responseType === 'text' || !(isHtml || blob.type.includes('xml'))) return {}
      const responseXML = new realm.DOMParser().parseFromString(text, isHtml ? 'text/html' : 'text/xml')
      return responseType ? { responseXML, response: responseXML } : { responseXML }
    } catch {
      return {}
    }
  }
}
