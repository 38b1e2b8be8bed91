import type { PreviewAddon } from 'storybook/internal/csf'
import type { MockServer } from '../../server/mock-server.ts'
import { endVisitLater, serveStory, verifyStory } from './hooks.ts'
import type { NetworkParameters } from './parameters.ts'

declare module 'storybook/internal/csf' {
  interface StoryContext {
    /** The story's mock server. */
    server: MockServer
  }
}

const annotations = { loaders: [serveStory], beforeEach: [endVisitLater], afterEach: [verifyStory] }

/**
 * The addon, for a preview that uses CSF factories. With CSF 3, the entry in `main.ts` is enough.
 * @example export default definePreview({ addons: [expectwire()] })
 */
export function expectwire(): PreviewAddon<{ parameters: NetworkParameters }> {
  return annotations
}
