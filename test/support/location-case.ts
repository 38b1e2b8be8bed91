import { createMockServer, get, withSuccess } from 'expectwire'
import { expect, test } from 'vitest'
import { failureOf } from './outcomes.ts'

// Types and blank lines vanish when this file is transformed, which moves the lines below.
export interface Padding {
  one: string
  two: string
}

export function testSourceLines() {
  test('a report names the line of the source, not of the transformed code', async () => {
    const server = createMockServer()

    server.expect(get('/a?id=1')).andRespond(withSuccess())
    const mismatch = await server.fetch('/a?id=2').catch((error) => error)
    for (const { message } of [mismatch, await failureOf(server)]) {
      expect(message).toMatch(/declared at test\/support\/location-case\.ts:15:\d+/)
    }
  })
}
