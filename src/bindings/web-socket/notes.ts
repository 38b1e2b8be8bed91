import type { Core } from '../../traffic/binding.ts'

const notes = /* @__PURE__ */ new WeakMap<Core, string | undefined>()

/** A socket that is not judged would otherwise show only as an expectation that was never requested. */
export function noteForUnmet(core: Core, hint: string): void {
  if (!notes.has(core)) {
    core.onReset(() => notes.set(core, undefined))
    core.hintForUnmet(({ checks }) =>
      checks.some((check) => check.isForSockets) ? notes.get(core) : undefined,
    )
  }
  notes.set(core, hint)
}

export function refusedAsReconnect(url: string): string {
  return `A WebSocket to ${withoutQuery(url)} was refused, as the reconnect of one that a reset or a test's end cut off.`
}

export function letThrough(url: string): string {
  return `The page opened a WebSocket to ${withoutQuery(url)}, which nothing declares, so it was let through.`
}

/** A query may hold a token. */
function withoutQuery(url: string): string {
  return url.split('?')[0]!
}
