import { createMockServer } from 'expectwire'
import { serviceWorker } from 'expectwire/browser'
import { expect, inject, test } from 'vitest'
import { freshBase, realHitsUnder } from '../conformance/case.ts'
import { escapeCases } from '../escapes/cases.ts'
import { openFrame } from './frame-tab.ts'

test.for(escapeCases)('$name', { timeout: 120_000 }, async (escapeCase) => {
  const { name } = escapeCase
  const base = freshBase(inject('realOrigin'))
  const server = createMockServer({ order: 'unordered' })
  await server.bindTo(serviceWorker())
  const fates = await escapeCase
    .run({ server, base, ownBase: freshBase(location.origin), open: openFrame })
    .finally(() => server.close())
  // A document that waits for its answer cannot give it.
  const isDocument = name.startsWith('every way') && !name.includes('worker')
  expect.soft(fates).toEqual(isDocument ? { 'synchronous XHR': 'stopped' } : {})
  expect(await realHitsUnder(base)).toEqual([])
})
