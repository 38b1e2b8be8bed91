import { expect } from 'vitest'
import { runScript } from './run-node.ts'

/**
 * The message of verifying `count` failed requests in a heap of 1 GiB, which must be short. `matcher` and
 * `body` are source code, in which `fill(piece, mebibytes)` makes a long text and `index` counts the requests.
 */
export async function messageInSmallHeap(count: number, matcher: string, body: string) {
  const { stdout, stderr } = await runScript(
    `import { body, createMockServer, jsonPath, post, withSuccess, xpath } from 'expectwire'
    const fill = (piece, mebibytes) => piece.repeat(mebibytes * 2 ** 20 / piece.length)
    const server = createMockServer()
    server.expect(post('/a')).andExpect(${matcher}).andRespond(withSuccess())
    const errors = []
    for (let index = 0; index < ${count}; index++)
      errors.push(await server.fetch('/a', { method: 'POST', body: ${body} }).catch((error) => error))
    console.log((await server.verify().catch((error) => error)).message)`,
    ['--max-old-space-size=1024'],
  )
  expect(stderr).toBe('')
  expect(stdout.length).toBeLessThan(10_000)
  return stdout
}
