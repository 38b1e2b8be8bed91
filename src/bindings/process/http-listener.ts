import { once } from 'node:events'
import type { AddressInfo } from 'node:net'
import { requireInteger, requireName, requireOptions } from '../../platform/arguments.ts'
import { messageOf } from '../../platform/errors.ts'
import type { Binding } from '../../traffic/binding.ts'
import { defineBinding } from '../../traffic/binding.ts'
import { OTHER_PROCESS } from './app-traits.ts'
import { ListeningServer } from './listener/listening-server.ts'

/** The options of `httpListener()`. */
export interface HttpListenerOptions {
  /** A free one by default. */
  port?: number
  /** `127.0.0.1` by default. For a container, `0.0.0.0` listens on every interface. */
  host?: string
}

/** What `httpListener()` returns. */
export interface HttpListenerBinding extends Binding {
  /** Where it listens, once it is bound, with no trailing slash: `http://127.0.0.1:53211`. */
  readonly url: string
}

const LOOPBACK_FOR: Record<string, string> = { '0.0.0.0': '127.0.0.1', '::': '::1' }

/**
 * A real HTTP server, for a client in any language. It drops the connection of a request that fails.
 * @example
 * const listener = httpListener()
 * await server.bindTo(listener)
 * await execFile('curl', [`${listener.url}/cart`])
 */
export function httpListener(options: HttpListenerOptions = {}): HttpListenerBinding {
  requireOptions('httpListener()', options, ['port', 'host'])
  const { port = 0, host = '127.0.0.1' } = options
  requireInteger("httpListener()'s port", port, 0, 65_535)
  requireName("httpListener()'s host", host)
  let url: string | undefined
  let isBound = false
  const binding = defineBinding({
    app: OTHER_PROCESS,
    async attach(core) {
      if (isBound) {
        throw new Error(
          'Cannot bind to this httpListener(): it is already bound to a mock server. Make one for each server.',
        )
      }
      isBound = true
      const listening = new ListeningServer(core)
      try {
        await once(listening.http.listen({ port, host, exclusive: true }), 'listening')
      } catch (cause) {
        isBound = false
        throw new Error(`Cannot bind to httpListener(): ${messageOf(cause)}.`, { cause })
      }
      url = urlOf(listening.http.address() as AddressInfo)
      const stopFlushing = core.beforeVerify(() => listening.flush())
      return async () => {
        stopFlushing()
        await listening.close()
        isBound = false
      }
    },
  })
  return Object.defineProperty(binding as HttpListenerBinding, 'url', {
    get() {
      if (!url) throw new Error('Cannot read url yet: call await server.bindTo(listener) first.')
      return url
    },
  })
}

function urlOf({ address, port }: AddressInfo): string {
  const host = LOOPBACK_FOR[address] ?? address
  return `http://${host.includes(':') ? `[${host}]` : host}:${port}`
}
