import type { CallSite } from '../../platform/call-site.ts'
import { createMockServer } from '../../server/create-mock-server.ts'
import { finishTest } from '../../server/finish.ts'
import type { MockServer } from '../../server/mock-server.ts'
import type { MockServerOptions } from '../../server/options.ts'
import { beginTest } from '../intercept/between-tests.ts'
import type { RunningTest } from './running-test.ts'
import { standIn } from './stand-in.ts'

interface OpenTest {
  readonly test: RunningTest
  readonly server: MockServer
  unbind: () => void
}

export const OVERLAP =
  'useMockServer() cannot serve tests that overlap: it cannot tell which of them made a request. ' +
  'Run them in turn, or give each an intercept() from expectwire/node in its place.'

/** The test that is running, with those that it is a subtest of. */
export class OpenTests {
  readonly server: MockServer
  readonly #follow: (server: MockServer) => void
  readonly #options: MockServerOptions
  readonly #site: CallSite
  readonly #open: OpenTest[] = []
  /** Refused tests still get their afterEach, and some runners do not say whose it is. */
  #refusedCount = 0

  constructor(options: MockServerOptions, site: CallSite) {
    this.#options = options
    this.#site = site
    // Made now, so that a wrong option is reported at the call.
    const { server, follow } = standIn(createMockServer(options), () => this.#open.at(-1)?.server)
    this.server = server
    this.#follow = follow
  }

  begin(test: RunningTest): void {
    const parent = this.#open.at(-1)
    if (parent && !test.fullName?.startsWith(`${parent.test.fullName} > `)) {
      if (!test.id) this.#refusedCount++
      throw new Error(OVERLAP)
    }
    const server = createMockServer(this.#options)
    parent?.unbind()
    this.#open.push({ test, server, unbind: this.#bind(server) })
    test.whenOver?.(() => this.end(test))
    test.endWith?.(server.verify)
  }

  async end(test: RunningTest): Promise<void> {
    if (this.#refusedCount > 0) return void this.#refusedCount--
    const ending = this.#open.find((open) => open.test.id === test.id)
    if (!ending) return
    try {
      await this.#finish(ending.server, test)
    } catch (error) {
      if (!test.fail) throw error
      test.fail(error)
    } finally {
      this.#release(ending)
    }
  }

  #bind(server: MockServer): () => void {
    const unbind = beginTest(server)
    this.#follow(server)
    return unbind
  }

  #finish(server: MockServer, test: RunningTest): Promise<void> {
    const outcome = test.outcome()
    if (outcome === 'skipped') return server.close()
    return finishTest(server, { hasFailed: outcome === 'failed', testSite: this.#site })
  }

  #release(ended: OpenTest): void {
    const wasBound = ended === this.#open.at(-1)
    this.#open.splice(this.#open.indexOf(ended), 1)
    if (!wasBound) return
    ended.unbind()
    const parent = this.#open.at(-1)
    if (parent) parent.unbind = this.#bind(parent.server)
  }
}
