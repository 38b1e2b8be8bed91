import { once } from 'node:events'
import http from 'node:http'
import type { AddressInfo } from 'node:net'

// A request that escapes a mock ends here, and gets a reply that fails its check.
const trap = http.createServer((_, response) => response.writeHead(500).end('"escaped"')).unref()
await once(trap.listen(0, '127.0.0.1'), 'listening')
export const ORIGIN = `http://127.0.0.1:${(trap.address() as AddressInfo).port}`
export const USER = { id: 7, name: 'Ada', roles: ['admin'] }
/** 1 KB as JSON. */
export const ORDER = {
  items: Array.from({ length: 16 }, (_, index) => ({
    sku: `SKU-${1000 + index}`,
    quantity: index,
    note: 'with a green ribbon',
  })),
}
const POSTING = {
  method: 'POST',
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify(ORDER),
}

/** One unit of work, which throws unless it got the right reply. */
export type Step = (index: number) => Promise<unknown>
export type Fetch = (url: string, init?: any) => Promise<{ status: number; json(): Promise<any> }>

function check(status: number | undefined, body: { id?: number }, id: number) {
  if (status !== 200 || body.id !== id) throw new Error(`Wrong reply: ${status} ${JSON.stringify(body)}`)
}

export async function load(fetch: Fetch, path: string, id = USER.id, init?: RequestInit) {
  const response = await fetch(ORIGIN + path, init)
  check(response.status, await response.json(), id)
}

export const getUser: Step = () => load(fetch, '/users/7')
export const postOrder: Step = () => load(fetch, '/orders', USER.id, POSTING)

export const getUserByHttp: Step = () =>
  new Promise<[number | undefined, string]>((resolve, reject) => {
    // MSW does not see a call through a named import.
    http
      .get(`${ORIGIN}/users/7`, (response) => {
        const chunks: Buffer[] = []
        response.on('data', (chunk) => chunks.push(chunk))
        response.on('end', () => resolve([response.statusCode, chunks.join('')]))
      })
      .on('error', reject)
  }).then(([status, text]) => check(status, JSON.parse(text), USER.id))

export const range = (length: number) => Array.from({ length }, (_, index) => index)

/** Asks for each of `size` items in turn. */
export const getItems =
  (fetch: Fetch, size: number, suffix = ''): Step =>
  (index) =>
    load(fetch, `/items/${index % size}${suffix}`, index % size)

export async function getFiveItems() {
  for (let id = 0; id < 5; id++) await load(fetch, `/items/${id}`, id)
}
