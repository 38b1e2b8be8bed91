import type { Binding } from 'expectwire'
import { createMockServer } from 'expectwire'
import { describe, expect, inject, test } from 'vitest'
import { freshBase, realHitsUnder } from './case.ts'
import { cases } from './cases.ts'

/** Without a binding, the client is `server.fetch`. */
export function describeConformance(name: string, binding?: () => Binding, chosen = cases) {
  describe(`conformance of ${name}`, () => {
    test.for(chosen)('$name', { timeout: 60_000 }, async ({ options, realHits = [], run }) => {
      const base = freshBase(inject('realOrigin'))
      const server = createMockServer({ ...options, baseUrl: base })
      try {
        if (binding) await server.bindTo(binding())
        await run({ server, base, expect, client: (app) => app(binding ? fetch : server.fetch, base) })
      } catch (error) {
        // A browser's own error says only that a fetch failed.
        throw await server.verify().then(
          () => error,
          (report) => new AggregateError([error, report]),
        )
      } finally {
        await server.close()
      }
      expect(await realHitsUnder(base)).toEqual(realHits)
    })
  })
}
