import { once } from 'node:events'
import type { Server } from 'node:http'
import { createServer } from 'node:http'
import { createServer as createSecureServer } from 'node:https'
import type { AddressInfo } from 'node:net'
import { connect } from 'node:net'
import { test } from '@playwright/test'
import type { BrowserContextOptions } from '@playwright/test'
import { createMockServer, get, withRealResponse } from 'expectwire'
import { expect, playwrightRoutes } from 'expectwire/playwright'
import { selfSigned } from './self-signed.ts'

const listening: Server[] = []
async function portOf(server: Server) {
  listening.push(server)
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return (server.address() as AddressInfo).port
}
test.afterEach(() => listening.splice(0).forEach((server) => server.close().closeAllConnections()))

const withSettings = test.extend<{
  firstChunk: (options: BrowserContextOptions, url: string) => Promise<string>
}>({
  firstChunk: ({ browser }, use) =>
    use(async (options, url) => {
      await using context = await browser.newContext(options)
      await using server = createMockServer()
      await server.bindTo(playwrightRoutes(context))
      server.expect(get(url)).andRespond(withRealResponse())
      const page = await context.newPage()
      await page.goto('/blank.html')
      return await page.evaluate(async (url) => {
        const response = await fetch(url).catch(() => new Response('failed'))
        return new TextDecoder().decode((await response.body!.getReader().read()).value)
      }, url)
    }),
})

withSettings(
  'withRealResponse() trusts a certificate as the context does, and streams',
  async ({ firstChunk }) => {
    const port = await portOf(createSecureServer(selfSigned(), (_, response) => response.write('still open')))
    expect(await firstChunk({ ignoreHTTPSErrors: true }, `https://127.0.0.1:${port}/`)).toBe('still open')
    expect(await firstChunk({}, `https://127.0.0.1:${port}/`)).toBe('failed')
  },
)

withSettings(
  'withRealResponse() goes through the context’s proxy, with its credentials',
  async ({ firstChunk }) => {
    const port = await portOf(
      createServer(({ headers: { authorization } }, response) => {
        response.writeHead(authorization ? 200 : 401, { 'www-authenticate': 'Basic' }).end(authorization)
      }),
    )
    const tunnels = new Set<string | undefined>()
    const proxy = createServer((_, response) =>
      response.writeHead(200, { 'content-type': 'text/html' }).end(),
    )
    proxy.on('connect', ({ url }, client) => {
      if (url !== `127.0.0.1:${port}`) return client.destroy()
      tunnels.add(url)
      client.write('HTTP/1.1 200 OK\r\n\r\n')
      const upstream = connect(port, '127.0.0.1').on('error', () => {})
      return client
        .on('error', () => {})
        .pipe(upstream)
        .pipe(client)
    })
    const options = {
      proxy: { server: `http://127.0.0.1:${await portOf(proxy)}` },
      httpCredentials: { username: 'ada', password: 'secret' },
    }
    expect(await firstChunk(options, `http://127.0.0.1:${port}/`)).toBe(`Basic ${btoa('ada:secret')}`)
    expect(tunnels.size).toBe(1)
  },
)
