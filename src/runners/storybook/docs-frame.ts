import type { StoryContext } from 'storybook/internal/csf'

/** What a docs page's controls and toolbar have changed. */
type Overrides = Pick<StoryContext, 'args' | 'globals'>

type StoryFrame = HTMLIFrameElement & { expectwireOverrides?: Overrides }

/** Undefined unless this page is a frame that `renderInFrame` made. */
export function overridesFromDocsPage(): Overrides | undefined {
  return (window.frameElement as StoryFrame | null)?.expectwireOverrides
}

/**
 * A page cannot tell which of its stories made a request, so on a docs page each gets a page of its own.
 * Storybook's `inline: false` would do that too, but at a fixed height and deaf to controls.
 */
export function renderInFrame(context: StoryContext): void {
  const canvas = context.canvasElement as HTMLElement
  const changed = Object.entries(context.args).filter(([name, value]) => value !== context.initialArgs[name])
  const expectwireOverrides = { args: Object.fromEntries(changed), globals: context.globals }
  const shown = canvas.querySelector<StoryFrame>(':scope > iframe')
  if (shown) {
    shown.expectwireOverrides = expectwireOverrides
    const page = shown.contentWindow as { __STORYBOOK_PREVIEW__?: { onForceReRender(): unknown } } | null
    return void page?.__STORYBOOK_PREVIEW__?.onForceReRender()
  }

  const frame: StoryFrame = Object.assign(document.createElement('iframe'), {
    expectwireOverrides,
    title: context.name,
  })
  // With `embed`, no play function runs.
  frame.src = `iframe.html?${new URLSearchParams({ id: context.id, viewMode: 'story', embed: 'true' })}`
  frame.style.cssText = 'display: block; width: 100%; border: 0'
  const height = (context.parameters['docs'] as { story?: { height?: string } } | undefined)?.story?.height
  if (height) frame.style.height = height
  else frame.addEventListener('load', () => fitToContent(frame))
  canvas.replaceChildren(frame)
  context.abortSignal.addEventListener('abort', () => frame.remove())
}

function fitToContent(frame: HTMLIFrameElement): void {
  const page = frame.contentWindow as (Window & typeof globalThis) | null
  if (!page) return
  const { body, documentElement } = page.document
  // The docs page has already laid the story out, and a height of 100vh would never stop growing.
  body.style.cssText += '; min-height: 0; padding: 0'
  const fit = () => {
    frame.style.height = `${Math.min(documentElement.offsetHeight, screen.height * 2)}px`
  }
  new page.ResizeObserver(fit).observe(documentElement)
}
