import { isIP } from 'node:net'
import type { Core } from '../../../traffic/binding.ts'
import { Http1Connection } from '../http1/connection.ts'
import type { Method } from '../patch.ts'
import { currentCore, inScope, scopedCore, takeTurn } from '../routing.ts'
import type { Address } from '../wire/memory-socket.ts'
import type { SendReal } from '../wire/wire.ts'
import { clearanceOf, cleared, withClearance } from './clearances.ts'
import type { Dispatch, Dispatcher, DispatchOptions } from './dispatcher.ts'
import { insideOf } from './dispatcher.ts'
import { formBodyOf } from './form-body.ts'
import { sendRealDispatch } from './real-dispatch.ts'
import { retire, twinOf } from './twins.ts'

/** Stands in for the method by which a pool or client takes a request. */
export function dispatch(dispatcher: Dispatcher, args: unknown[], original: Method): unknown {
  const [options, handler] = args as [DispatchOptions, object]
  const { url } = insideOf(dispatcher)
  if (!url) return original.call(dispatcher, options, handler)

  const clearance = clearanceOf(options)
  if (clearance?.isSpent) {
    const next = clearance.dispatchNext ?? dispatchAnew(dispatcher, original)
    return inScope(clearance.caller, () => next(options, handler))
  }
  const core = clearance ? undefined : currentCore()
  if (core) return judging(core, { dispatcher, url, original })(options, handler)
  return cleared(dispatcher, original, clearance ?? { caller: scopedCore() })(options, handler)
}

function dispatchAnew(dispatcher: Dispatcher, original: Method): Dispatch {
  return (options, handler) => dispatch(dispatcher, [withClearance(options, undefined), handler], original)
}

interface AppsDispatcher {
  readonly dispatcher: Dispatcher
  readonly url: URL
  readonly original: Method
}

/** Gives a request to a twin. The app's own dispatcher gets it only if it is judged to go on. */
function judging(core: Core, { dispatcher, url, original }: AppsDispatcher): Dispatch {
  return (options, handler) => {
    const caller = scopedCore()
    const form = formBodyOf(options.body)
    const turn = takeTurn(core, options.method)
    const twin = twinOf(dispatcher, url, (_options, callback) => {
      const sendReal: SendReal = (onward) => {
        const real = cleared(dispatcher, original, { caller })
        return sendRealDispatch(real, { ...options, path: connection.head!.target }, onward)
      }
      const connection = new Http1Connection({ core, turn, sendReal }, addressOf(url, options))
      const open = () => connection.open(() => callback(null, connection.socket))
      if (form) form.encoded.then(open, callback)
      else open()
    })
    const dispatchTwin = cleared(twin, original, { caller, dispatchNext: dispatchAnew(dispatcher, original) })
    try {
      dispatchTwin(form ? { ...options, body: form.blob } : options, handler)
    } finally {
      void retire(dispatcher, twin).then(() => turn.release())
    }
    return true
  }
}

function addressOf({ protocol, hostname, port }: URL, options: DispatchOptions): Address {
  const isSecure = protocol === 'https:'
  const defaultPort = isSecure ? 443 : 80
  const host = hostname.replace(/^\[|\]$/g, '')
  const name = isIP(host) ? nameBeforeLookup(options) : undefined
  return { host: name ?? host, port: Number(port || defaultPort), isSecure }
}

/** The dns interceptor puts an address in the name's place, and keeps the name both for TLS and as the host header. */
function nameBeforeLookup({ servername, headers }: DispatchOptions): string | undefined {
  if (!servername) return undefined
  const host = Array.isArray(headers) ? headers[headers.indexOf('host') + 1] : Object(headers).host
  return String(host).replace(/:\d+$/, '') === servername ? servername : undefined
}
