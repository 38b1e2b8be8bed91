import { createDefaultNetworkOptions } from 'msw/browser'
import { defineNetwork } from 'msw/experimental'
import type { Answerer } from './foreign-handler.ts'
import { foreignHandler } from './foreign-handler.ts'

/** Starts MSW's worker for good. MSW's WebSocket source is left out, because dev servers and test runners speak over those. */
export async function startWorker(scriptUrl: string, answerer: Answerer): Promise<void> {
  const [workerSource] = createDefaultNetworkOptions(scriptUrl).sources
  const handlers = [foreignHandler(answerer)]
  await defineNetwork({
    sources: [workerSource],
    handlers,
    onUnhandledFrame: 'bypass',
    context: { quiet: true },
  }).enable()
}
