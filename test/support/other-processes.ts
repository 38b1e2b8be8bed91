import type { ForkOptions } from 'node:child_process'
import { fork } from 'node:child_process'
import { on, once } from 'node:events'
import { fileURLToPath } from 'node:url'
import type { MockServer } from 'expectwire'
import { childProcess } from 'expectwire/node'
import { onTestFinished } from 'vitest'
import { childEnv } from './run-node.ts'

/** It is sent as text, so it uses nothing from outside itself, but for `require`. */
type App<Result> = (fetch: typeof globalThis.fetch, argument: any) => Promise<Result>

export const TAG_HEADER = 'x-expectwire-test'
export const PRELOAD = { NODE_OPTIONS: '--import expectwire/register' }

export const fixture = (name: string) =>
  fileURLToPath(new URL(`../fixtures/process/${name}`, import.meta.url))

function unwrap({ result, failure }: any) {
  if (failure) throw new Error(failure)
  return result
}

export async function start(file: string, env: Record<string, string>, options: ForkOptions = {}) {
  const child = fork(fixture(file), { env: childEnv(env), execArgv: [], ...options })
  const exited = once(child, 'exit')
  const died = exited.then(() => Promise.reject(new Error(`${file} has exited.`)))
  const [greeting] = await Promise.race([once(child, 'message'), died])
  async function stop() {
    child.kill('SIGKILL')
    await exited
  }
  return { child, greeting, exited, stop }
}

export async function bindChild(server: MockServer) {
  const child = childProcess()
  await server.bindTo(child)
  return child.env
}

/** A tag that leads to `server`, as the Playwright fixture puts on a test's requests. */
export async function tagOf(server: MockServer) {
  return (await bindChild(server)).EXPECTWIRE_TEST!
}

export async function startClient(env: Record<string, string>) {
  const { child, stop } = await start('client.mjs', env)
  onTestFinished(stop)
  let lastId = 0
  async function run<Result>(app: App<Result>, argument?: unknown): Promise<Result> {
    const id = ++lastId
    child.send({ id, source: String(app), argument })
    for await (const [reply] of on(child, 'message', { close: ['exit'] }))
      if (reply.id === id) return unwrap(reply)
    throw new Error('The client has exited.')
  }
  return { run, stop }
}

export async function startAppServer(env: Record<string, string> = PRELOAD) {
  const { greeting, stop } = await start('server.mjs', env)
  const origin: string = greeting.origin
  async function run<Result>(tag: string | undefined, app: App<Result>, argument?: unknown): Promise<Result> {
    const headers: Record<string, string> = tag === undefined ? {} : { [TAG_HEADER]: tag }
    const body = JSON.stringify({ source: String(app), argument })
    return unwrap(await (await fetch(`${origin}/run`, { method: 'POST', headers, body })).json())
  }
  return { origin, run, stop }
}
