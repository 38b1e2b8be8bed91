import type { Matcher, MockServerOptions } from 'expectwire'
import { createMockServer, withSuccess } from 'expectwire'
import { failureOf, ignore } from './outcomes.ts'

async function attempt(matcher: Matcher, url: string, init?: RequestInit, options?: MockServerOptions) {
  const server = createMockServer(options)
  server.expect(matcher).andRespond(withSuccess())
  await server.fetch(url, init).catch(ignore)
  return server
}

/** Whether the matcher takes the request. Anything but a match or a plain mismatch throws. */
export async function matches(...args: Parameters<typeof attempt>) {
  const server = await attempt(...args)
  const outcome = server.requests[0]?.outcome
  if (outcome !== 'matched' && outcome !== 'unexpected') await server.verify()
  return outcome === 'matched'
}

/** The error of verifying a request that the matcher does not take. */
export async function mismatch(...args: Parameters<typeof attempt>) {
  return failureOf(await attempt(...args))
}

export function posting(body: BodyInit | Uint8Array | null, headers?: HeadersInit) {
  return { method: 'POST', body: body as BodyInit, headers }
}
