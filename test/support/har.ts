import type { MockServer, MockServerOptions } from 'expectwire'
import { createMockServer } from 'expectwire'
import type { FromHarOptions } from 'expectwire/har'
import { fromHar } from 'expectwire/har'

export const ORIGIN = 'https://shop.test'
export const fields = (headers: Record<string, string>) =>
  Object.entries(headers).map(([name, value]) => ({ name, value }))
export const harOf = (...entries: any[]) => ({
  log: {
    entries: entries.map(({ url = '/a', method = 'GET', request, response, at, ...rest }, index) => ({
      startedDateTime: new Date((at ?? index * 100) + 1e12).toISOString(),
      time: 10,
      request: { method, url: url.includes(':') ? url : ORIGIN + url, headers: [], ...request },
      response: {
        status: 200,
        headers: [],
        content: { size: 1, mimeType: 'text/plain', text: String(index) },
        ...response,
      },
      ...rest,
    })),
  },
})
export const posted = (mimeType: string, text: string, rest = {}) => ({
  method: 'POST',
  request: { postData: { mimeType, text, ...rest } },
})

export function replaying(
  har: Parameters<typeof fromHar>[0],
  options?: FromHarOptions,
  serverOptions?: MockServerOptions,
) {
  const server = createMockServer({ baseUrl: ORIGIN, ...serverOptions })
  fromHar(har, options)(server)
  return server
}
export const load = (server: MockServer, url: string, init?: RequestInit) =>
  server.fetch(url, init).then(
    (response) => response.text(),
    () => 'failed',
  )
export async function loadAll(server: MockServer, ...urls: string[]) {
  const texts = []
  for (const url of urls) texts.push(await load(server, url))
  return texts
}
