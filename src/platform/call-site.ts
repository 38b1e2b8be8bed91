/** A captured stack. Engines format it only when `stack` is read. */
export interface CallSite {
  readonly stack?: string
}

const OWN_FOLDER = import.meta.url.replace(/^file:\/\//, '').replace(/[^/]*$/, '')
const POSITION = /^\s*(?:at (?:.*? \(|async )?|[^@\s]*@)(.+?)(?:\?[^:]*)?(:\d+:\d+)\)?$/

/** Captures the stack above `boundary`. */
export function captureCallSite(boundary: (...args: never[]) => unknown): CallSite {
  if (!Error.captureStackTrace) return new Error()
  const site = {}
  Error.captureStackTrace(site, boundary)
  return site
}

/** The stack's frames, from the first that is in the user's code. */
export function userFrames(site: CallSite | undefined): string[] {
  const frames = site?.stack?.split('\n').filter((line) => POSITION.test(line)) ?? []
  const start = frames.findIndex(
    (frame) => !frame.includes(OWN_FOLDER) && !/node_modules|[ (]node:/.test(frame),
  )
  return start < 0 ? [] : frames.slice(start)
}

/** `file:line:column` of the user's call, relative to the working directory or the page's origin. */
export function locationOf(site: CallSite | undefined): string | undefined {
  const [, file, position] = POSITION.exec(userFrames(site)[0] ?? '') ?? []
  if (!file) return undefined
  const path = file.replace(/^file:\/\/|^https?:\/\/[^/]+(\/@fs(?=\/)|\/)/, '')
  const root = (globalThis.process as NodeJS.Process | undefined)?.cwd?.()
  return (root && path.startsWith(`${root}/`) ? path.slice(root.length + 1) : path) + position
}
