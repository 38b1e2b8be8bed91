import { once } from 'node:events'
import type { IncomingMessage, Server, ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import type { BrowserContext } from '@playwright/test'
import { ignore } from '../../platform/maybe-async.ts'

export interface Connection {
  readonly request: IncomingMessage
  readonly response: ServerResponse
}

/**
 * A server that the browser is sent to when a route is not enough: `fulfill` cannot stream,
 * and a route shows a file from disk as empty. Each of its URLs cannot be guessed, and serves once.
 */
export class LoopbackServer {
  readonly #awaited = new Map<string, (connection: Connection) => void>()
  readonly #context: BrowserContext
  #server: Server | undefined
  #started: Promise<string> | undefined
  #origin: string | undefined

  constructor(context: BrowserContext) {
    this.#context = context
  }

  async expect(original: URL, pageOrigin: string): Promise<{ url: URL; connection: Promise<Connection> }> {
    // Chromium lets only a page on loopback reach loopback without this. Other browsers do not know the name.
    if (!/^https?:\/\/(localhost|127\.0\.0\.1|\[::1\])(:|$)/.test(pageOrigin))
      await this.#context.grantPermissions(['local-network-access']).catch(ignore)
    const url = await this.nameFor(original)
    return {
      url,
      connection: new Promise((resolve) => this.#awaited.set(url.pathname + url.search, resolve)),
    }
  }

  /** A URL here that stands for `original`. A request that goes astray under it reaches nothing else. */
  async nameFor(original: URL): Promise<URL> {
    this.#started ??= this.#start()
    return new URL(
      `/${crypto.randomUUID()}?${new URLSearchParams({ for: original.href })}`,
      await this.#started,
    )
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
    this.#server = process
      .getBuiltinModule('node:http')
      .createServer({ requestTimeout: 0 }, (request, response) => {
        const resolve = this.#awaited.get(request.url!)
        if (!this.#awaited.delete(request.url!)) return response.destroy()
        return resolve!({ request, response })
      })
    await once(this.#server.listen(0, '127.0.0.1').unref(), 'listening')
    this.#origin = `http://127.0.0.1:${(this.#server.address() as AddressInfo).port}`
    return this.#origin
  }
}
