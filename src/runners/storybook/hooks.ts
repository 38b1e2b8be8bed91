import type { StoryContext } from 'storybook/internal/csf'
import { coreOf } from '../../server/assemble.ts'
import { createMockServer } from '../../server/create-mock-server.ts'
import type { MockServer } from '../../server/mock-server.ts'
import { verifyState } from '../../server/verify.ts'
import { overridesFromDocsPage, renderInFrame } from './docs-frame.ts'
import { keepCookiesApart } from './own-cookies.ts'
import { takeOverPage } from './page-server.ts'
import type { NetworkParameters } from './parameters.ts'
import { applyScenarios } from './parameters.ts'
import { publish } from './publish.ts'

/** A story from its mounting until Storybook leaves it. A change of args renders it again within one visit. */
interface Visit {
  readonly server: MockServer
  readonly isVerified: boolean
  end(): void
}

const visits = new WeakMap<AbortSignal, Visit>()
// A preview may list the addon twice, since Storybook adds it to a CSF factory preview by itself.
const served = new WeakSet<StoryContext>()
let docsGuard: Promise<MockServer> | undefined
let shareCookies: (() => void) | undefined

/** A loader and not a `beforeEach`, so that the story's own loaders are served too. */
export async function serveStory(context: StoryContext): Promise<void> {
  if (served.has(context)) return
  served.add(context)
  if (context.viewMode === 'docs') return serveInlineStory(context)
  const overrides = overridesFromDocsPage()
  if (overrides)
    Object.assign(context, { args: { ...context.args, ...overrides.args }, globals: overrides.globals })
  const visit = visits.get(context.abortSignal)
  context.server = visit ? withOptionalExpectations(visit.server) : await startVisit(context, !overrides)
}

export function endVisitLater({ abortSignal }: StoryContext): () => void {
  return () => visits.get(abortSignal)?.end()
}

export async function verifyStory(context: StoryContext): Promise<void> {
  const visit = visits.get(context.abortSignal)
  if (!visit?.isVerified || context.server !== visit.server) return
  const { state, flushes, settings } = coreOf(visit.server)
  try {
    // This hook can run before a fetch that the story makes on mount.
    await verifyState(state, flushes, settings.limits.waitMs, undefined)
  } catch (error) {
    if (!context.abortSignal.aborted) throw error
  } finally {
    settings.isLenient = true
  }
}

async function startVisit(context: StoryContext, isOnCanvas: boolean): Promise<MockServer> {
  const parameters = context.parameters as NetworkParameters
  docsGuard = undefined
  if (isOnCanvas) {
    shareCookies?.()
    shareCookies = undefined
  } else shareCookies ??= keepCookiesApart()
  const server = await takeOverPage(parameters)
  const core = coreOf(server)
  const isVerified = isOnCanvas && context['playFunction'] !== undefined
  core.settings.isLenient = !isVerified
  const stopPublishing = isOnCanvas ? publish(core, context.id, isVerified) : undefined
  const end = () => {
    visits.delete(context.abortSignal)
    stopPublishing?.()
    void server.close()
  }
  visits.set(context.abortSignal, { server, isVerified, end })
  context.abortSignal.addEventListener('abort', end)
  if (context.abortSignal.aborted) end()
  else applyScenarios(parameters.network, server)
  return server
}

/** A story that declares anything goes in a frame. The others stay inline, where their requests fail. */
async function serveInlineStory(context: StoryContext): Promise<void> {
  const parameters = context.parameters as NetworkParameters
  const server = createMockServer(parameters.serverOptions)
  context.server = server
  applyScenarios(parameters.network, server)
  const render = context['renderToCanvas'] as () => Promise<void>
  context['renderToCanvas'] = async () => {
    const { expectations, stubs } = coreOf(server).state.declarations
    return expectations.length + stubs.length > 0 ? renderInFrame(context) : render()
  }
  // The story's own loaders and hooks still run in this page.
  shareCookies ??= keepCookiesApart()
  docsGuard ??= takeOverPage(parameters)
  const guard = await docsGuard
  coreOf(guard).settings.isLenient = true
  applyScenarios(parameters.network, guard)
}

/** A change of args runs `beforeEach` again, but need not make the story repeat its requests. */
function withOptionalExpectations(server: MockServer): MockServer {
  const expect = (...args: Parameters<MockServer['expect']>) => {
    const expectation = server.expect(...args)
    coreOf(server).state.declarations.expectations.at(-1)!.isOptional = true
    return expectation
  }
  return Object.create(server, { expect: { value: expect } }) as MockServer
}
