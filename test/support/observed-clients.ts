import http from 'node:http'
import http2 from 'node:http2'
import https from 'node:https'
import type { Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import { GetObjectCommand, PutObjectCommand, S3Client } from '@aws-sdk/client-s3'
import axios from 'axios'
import got from 'got'
import nodeFetch from 'node-fetch'
import superagent from 'superagent'
import * as undici from 'undici'
import { TLS } from './loopback.ts'

export interface Call {
  url: string
  /** Makes it a PUT. */
  body?: () => string | Readable
  signal?: AbortSignal
  /** For the client's own timeout. */
  timeout?: number
  /** Runs once the response's head has come. */
  onHead?: () => void
}

export interface Client {
  scheme: 'http' | 'https' | 'h2'
  /** Resolves to what the app sees. */
  call(call: Call): Promise<object>
}

/** `date` and the fields that manage a connection are a server's own business. */
function seen(status: number | undefined, statusText: unknown, headers: object, body: unknown, more = {}) {
  const fields = Symbol.iterator in headers ? [...(headers as Headers)] : Object.entries(headers)
  const kept = fields.filter(([name]) => /^(content-|x-|location|set-cookie)/.test(name))
  return { status, statusText, headers: Object.fromEntries(kept), body, ...more }
}

const methodOf = (body: unknown) => (body ? 'PUT' : 'GET')

function fetching(fetch: any): Client {
  return {
    scheme: 'http',
    async call({ url, body, signal, timeout, onHead }) {
      const init = { method: methodOf(body), body: body?.(), duplex: 'half' }
      const response = await fetch(url, { ...init, signal: timeout ? AbortSignal.timeout(timeout) : signal })
      const reading = response.text()
      onHead?.()
      const { status, statusText, headers, redirected } = response
      return seen(status, statusText, headers, await reading, {
        redirected,
        path: new URL(response.url).pathname,
      })
    },
  }
}

function write(destination: NodeJS.WritableStream, content: string | Readable | undefined) {
  if (typeof content === 'object') content.pipe(destination)
  else destination.end(content!)
}

function requesting(module: typeof http | typeof https, scheme: Client['scheme']): Client {
  return {
    scheme,
    async call({ url, body, signal, timeout, onHead }) {
      const events: string[] = []
      const request = module.request(url, {
        method: methodOf(body),
        signal,
        timeout,
        ca: TLS.cert,
        agent: false,
      })
      const note = (emitter: NodeJS.EventEmitter, ...names: string[]) =>
        names.forEach((name) => emitter.on(name, () => events.push(name)))
      note(request, 'socket', 'finish', 'response', 'timeout')
      request.on('socket', (socket) => note(socket, 'connect', 'ready', 'secureConnect'))
      request.on('timeout', () => request.destroy(new Error(`timed out after ${events}`)))
      write(request, body?.())
      const response = await new Promise<http.IncomingMessage>((resolve, reject) =>
        request.on('response', resolve).on('error', reject),
      )
      const { encrypted, authorized, remoteAddress } = response.socket as any
      const reading = text(response)
      onHead?.()
      const { statusCode, statusMessage, headers, httpVersion } = response
      const more = { events, httpVersion, encrypted, authorized, remoteAddress }
      return seen(statusCode, statusMessage, headers, await reading, { ...more, complete: response.complete })
    },
  }
}

export const CLIENTS: Record<string, Client> = {
  fetch: fetching((url, init) => fetch(url, init)),
  'undici.fetch': fetching(undici.fetch),
  'node-fetch': fetching(nodeFetch),
  'node:http': requesting(http, 'http'),
  'node:https': requesting(https, 'https'),
  'undici.request': {
    scheme: 'http',
    async call({ url, body, signal, timeout, onHead }) {
      const response = await undici.request(url, {
        method: methodOf(body),
        body: body?.(),
        signal,
        headersTimeout: timeout,
      })
      const reading = response.body.text()
      onHead?.()
      return seen(response.statusCode, response.statusText, response.headers, await reading)
    },
  },
  'node:http2': {
    scheme: 'h2',
    async call({ url, body, signal, timeout, onHead }) {
      const { origin, pathname } = new URL(url)
      const session = http2.connect(origin, { ca: TLS.cert }).on('error', () => {})
      try {
        const stream = session.request({ ':path': pathname, ':method': methodOf(body) }, { signal })
        if (body) write(stream, body())
        if (timeout) stream.setTimeout(timeout, () => stream.destroy(new Error('timed out')))
        const reading = text(stream)
        let headers: http2.IncomingHttpHeaders = {}
        stream.on('response', (given) => {
          headers = given
          onHead?.()
        })
        const content = await reading
        return seen(Number(headers[':status']), undefined, headers, content)
      } finally {
        session.destroy()
      }
    },
  },
  axios: {
    scheme: 'http',
    async call({ url, body, signal, timeout, onHead }) {
      const options = { method: methodOf(body), data: body?.(), signal, timeout, proxy: false } as const
      const { status, statusText, headers, data } = await axios(url, { ...options, responseType: 'stream' })
      const reading = text(data)
      onHead?.()
      return seen(status, statusText, Object.fromEntries(Object.entries(headers)), await reading)
    },
  },
  got: {
    scheme: 'http',
    async call({ url, body, signal, timeout, onHead }) {
      const options = { method: methodOf(body), body: body?.(), signal, retry: { limit: 0 } } as const
      const response = await got(url, { ...options, timeout: { response: timeout } }).on(
        'downloadProgress',
        ({ transferred }) => transferred > 0 && onHead?.(),
      )
      const { statusCode, statusMessage, headers, redirectUrls, timings } = response
      const more = { redirects: redirectUrls.length, hasTimings: Number.isFinite(timings.phases.total) }
      return seen(statusCode, statusMessage, headers, response.body, more)
    },
  },
  superagent: {
    scheme: 'http',
    async call({ url, body, signal, timeout, onHead }) {
      const request = superagent(methodOf(body), url).timeout(timeout ?? 0)
      const content = body?.()
      if (content) request.send(typeof content === 'string' ? content : await text(content))
      signal?.addEventListener('abort', () => void request.abort())
      request.on('request', ({ req }) => req.on('response', () => queueMicrotask(() => onHead?.())))
      const response = await request
      return seen(response.status, undefined, response.headers, response.text, {
        redirects: response.redirects.length,
      })
    },
  },
  'AWS SDK': {
    scheme: 'http',
    async call({ url, body, signal, timeout, onHead }) {
      const { origin, pathname } = new URL(url)
      const s3 = new S3Client({
        region: 'us-east-1',
        endpoint: origin,
        forcePathStyle: true,
        credentials: { accessKeyId: 'dummy', secretAccessKey: 'dummy' },
        defaultsMode: 'standard',
        maxAttempts: 1,
        requestHandler: { requestTimeout: timeout, throwOnRequestTimeout: true },
      })
      const object = { Bucket: 'bucket', Key: pathname.split('/').at(-1) }
      const command = body
        ? new PutObjectCommand({ ...object, Body: body(), ContentLength: 7 })
        : new GetObjectCommand(object)
      const output: any = await s3.send(command as never, { abortSignal: signal })
      const reading = output.Body?.transformToString()
      onHead?.()
      return {
        status: output.$metadata.httpStatusCode,
        length: output.ContentLength,
        type: output.ContentType,
        body: await reading,
      }
    },
  },
}
