import { fork } from 'node:child_process'
import { once } from 'node:events'
import http from 'node:http'
import { ORIGIN, USER } from '../work.ts'

type Client = keyof typeof clients

async function start(args: string[], env: Record<string, string> = {}) {
  const options = { env: { ...process.env, ...env }, execArgv: [] }
  return (await once(fork(new URL('processes-helper.ts', import.meta.url), args, options), 'message'))[0]
}

const clients = {
  fetch: async (url: string) => (await fetch(url)).text(),
  http: (url: string, headers = {}) =>
    new Promise<string>((resolve, reject) => {
      const chunks: Buffer[] = []
      http
        .get(url, { headers }, (response) =>
          response
            .on('data', (chunk) => chunks.push(chunk))
            .on('end', () => resolve(String(Buffer.concat(chunks)))),
        )
        .on('error', reject)
    }),
}

const asking = (client: Client, origin: string) => async () => {
  const text = await clients[client](`${origin}/users/7`)
  if (JSON.parse(text).id !== USER.id) throw new Error(`Wrong reply: ${text}`)
}

/** This process is the child, and its test is in another. */
export async function relayed(client: Client) {
  Object.assign(process.env, await start(['test']))
  await import('expectwire/register')
  return asking(client, ORIGIN)
}

export async function real(client: Client) {
  return asking(client, await start(['service']))
}

/** The app has served a test before, so whatever that switches on is measured too. */
export async function untagged(role: 'service' | 'app', preload: string) {
  const upstream = role === 'app' ? await start(['service']) : ''
  const origin = await start([role, upstream], { NODE_OPTIONS: preload })
  await clients.http(origin, { 'x-expectwire-test': (await start(['test'])).EXPECTWIRE_TEST })
  return asking('http', origin)
}
