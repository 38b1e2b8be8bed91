import type { BrowserContext, TestInfo } from '@playwright/test'
import { awaitUnload } from '../../bindings/playwright/routes.ts'
import { siteAt } from '../../platform/call-site.ts'
import { buildInterimReport } from '../../report/build.ts'
import type { VerificationError } from '../../report/errors.ts'
import { renderJournal } from '../../report/render-lists.ts'
import { coreOf } from '../../server/assemble.ts'
import { finishTest } from '../../server/finish.ts'
import type { MockServer } from '../../server/mock-server.ts'

/**
 * Verifies a test's server. A page makes its last requests as it unloads, and Playwright unloads it only after
 * our fixture. So unless the test has failed already, the verdict waits until its context closes.
 */
export class TestEnd {
  readonly #testInfo: TestInfo
  #waiting: MockServer | undefined
  #error: unknown

  constructor(testInfo: TestInfo) {
    this.#testInfo = testInfo
  }

  async whilePagesLive(server: MockServer, context: BrowserContext): Promise<void> {
    const { status } = this.#testInfo
    if (status === 'skipped') return server.close()
    const mayPass = status === 'passed' && !(await hasFailedRequest(server))
    if (mayPass && awaitUnload(context, coreOf(server), () => this.#afterUnload())) this.#waiting = server
    else await this.#finish(server, { waitsForCalls: false })
  }

  async afterContext(): Promise<void> {
    // A context that is kept for the next test has not closed.
    if (this.#waiting) await this.#finish(this.#waiting, { waitsForCalls: false })
    if (this.#error) throw this.#error
  }

  async #afterUnload(): Promise<void> {
    if (!this.#waiting) return
    await this.#finish(this.#waiting, { waitsForCalls: true }).catch((error: unknown) => {
      // Throwing would cut the closing short, and Playwright is about to keep or drop the video by this status.
      if (this.#testInfo.status === 'passed') this.#testInfo.status = 'failed'
      this.#error = error
    })
  }

  async #finish(server: MockServer, { waitsForCalls }: { waitsForCalls: boolean }): Promise<void> {
    const testInfo = this.#testInfo
    this.#waiting = undefined
    const hasFailed = testInfo.status !== 'passed'
    const testSite = siteAt(testInfo.file, testInfo.line, testInfo.column)
    const error = await finishTest(server, { hasFailed, waitsForCalls, testSite }).catch(
      (failure: unknown) => failure as Error,
    )
    if (error || hasFailed) {
      const body = renderJournal(buildInterimReport(coreOf(server).state, []))
      await testInfo.attach('network journal', { body, contentType: 'text/plain' })
    }
    if (error) throw error
  }
}

/** Gives missing calls their time to come. */
function hasFailedRequest(server: MockServer): Promise<boolean> {
  return server.verify({ timeout: coreOf(server).settings.limits.waitMs }).then(
    () => false,
    (error: Partial<VerificationError>) =>
      error.report?.failures.some(({ kind }) => kind !== 'unmet') ?? true,
  )
}
