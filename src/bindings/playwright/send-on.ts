import type { IncomingMessage } from 'node:http'
import { Readable } from 'node:stream'
import type { BrowserContext } from '@playwright/test'
import { onwardRequest } from '../../responses/real.ts'
import type { HeaderList, Reply, SendOn } from '../../responses/reply.ts'
import { withoutHeaders } from '../../responses/reply.ts'
import { optionsOf, unlisted } from './internals.ts'

const CONNECTION_HEADERS = ['connection', 'keep-alive', 'transfer-encoding']

/** Reaches the real service with the context's network settings. Undefined if it has none, and `fetch` will do. */
export function sendOnFor(context: BrowserContext): SendOn | undefined {
  const { proxy, httpCredentials, clientCertificates, ignoreHTTPSErrors } = optionsOf(context)
  if (proxy || httpCredentials || clientCertificates?.length)
    return (replyContext) => sendByPlaywright(context, onwardRequest(replyContext))
  return ignoreHTTPSErrors ? (replyContext) => sendTrustingly(onwardRequest(replyContext)) : undefined
}

/** Playwright's client has every setting, but gives a body only once it has ended. */
async function sendByPlaywright(context: BrowserContext, request: Request): Promise<Reply> {
  const { url, method } = request
  // With no such header it would add the context's cookies, which the page chose not to send.
  const headers = { cookie: '', ...Object.fromEntries(request.headers) }
  const data = request.body ? Buffer.from(await request.arrayBuffer()) : undefined
  return unlisted(context, async () => {
    const response = await context.request.fetch(url, { method, headers, data, maxRedirects: 0, timeout: 0 })
    const body = new Uint8Array(await response.body())
    await response.dispose()
    const received: HeaderList = response.headersArray().map(({ name, value }) => [name.toLowerCase(), value])
    return {
      status: response.status(),
      statusText: response.statusText(),
      // It has undone the content encoding.
      headers: withoutHeaders(received, ...CONNECTION_HEADERS, 'content-encoding', 'content-length'),
      body,
      isReal: true,
    }
  })
}

/** `fetch` has no way to accept any certificate for one request. */
async function sendTrustingly(request: Request): Promise<Reply> {
  const { url, method, signal } = request
  const body = request.body ? Buffer.from(await request.arrayBuffer()) : undefined
  const client = url.startsWith('https:')
    ? process.getBuiltinModule('node:https')
    : process.getBuiltinModule('node:http')
  const options = { method, signal, headers: Object.fromEntries(request.headers), rejectUnauthorized: false }
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    client.request(url, options, resolve).on('error', reject).end(body)
  })
  const received = Object.entries(response.headersDistinct).flatMap(([name, values = []]) =>
    values.map((value): [string, string] => [name, value]),
  )
  return {
    status: response.statusCode!,
    statusText: response.statusMessage ?? '',
    headers: withoutHeaders(received, ...CONNECTION_HEADERS),
    body: Readable.toWeb(response) as ReadableStream<Uint8Array>,
    isReal: true,
  }
}
