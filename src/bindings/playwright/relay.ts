import { once } from 'node:events'
import type { IncomingMessage, Server, ServerResponse } from 'node:http'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import type { BrowserContext } from '@playwright/test'
import { ignore } from '../../platform/maybe-async.ts'

export interface Connection {
  readonly request: IncomingMessage
  readonly response: ServerResponse
}

/**
 * A loopback server that the browser is sent to when a route is not enough: `fulfill` cannot stream,
 * and a route shows a file from disk as empty. Each of its URLs cannot be guessed, and serves once.
 */
export class Relay {
  readonly #awaited = new Map<string, (connection: Connection) => void>()
  readonly #context: BrowserContext
  #server: Server | undefined
  #started: Promise<string> | undefined
  #origin: string | undefined

  constructor(context: BrowserContext) {
    this.#context = context
  }

  async expect(original: URL, pageOrigin: string): Promise<{ url: string; connection: Promise<Connection> }> {
    // Chromium lets only a page on loopback reach loopback without this. Other browsers do not know the name.
    if (!/^https?:\/\/(localhost|127\.0\.0\.1|\[::1\])(:|$)/.test(pageOrigin))
      await this.#context.grantPermissions(['local-network-access']).catch(ignore)
    const origin = await (this.#started ??= this.#start())
    const path = `/${crypto.randomUUID()}?${new URLSearchParams({ for: original.href })}`
    return { url: origin + path, connection: new Promise((resolve) => this.#awaited.set(path, resolve)) }
  }

  owns(url: URL): boolean {
    return url.origin === this.#origin
  }

  /** An EventSource that was redirected here reconnects here, and means the URL that it started with. */
  originalOf(url: URL): URL {
    return (this.owns(url) && URL.parse(url.searchParams.get('for') ?? '')) || url
  }

  close(): void {
    this.#server?.close(ignore).closeAllConnections()
  }

  async #start(): Promise<string> {
    const server = (this.#server = createServer({ requestTimeout: 0 }, (request, response) => {
      const resolve = this.#awaited.get(request.url!)
      if (!this.#awaited.delete(request.url!)) return response.destroy()
      return resolve!({ request, response })
    }))
    await once(server.listen(0, '127.0.0.1').unref(), 'listening')
    return (this.#origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`)
  }
}
