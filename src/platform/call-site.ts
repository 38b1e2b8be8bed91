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
  const isUrl = /^(file|https?):/.test(file)
  const path = isUrl
    ? decodePath(file.replace(/^\w+:\/\/[^/]*(\/@fs(?=\/))?/, ''))
    : file.replaceAll('\\', '/')
  const root = `${projectRoot()?.replaceAll('\\', '/').replace(/^\//, '')}/`
  const relative = path.replace(/^\//, '')
  if (relative.startsWith(root)) return relative.slice(root.length) + position
  return (/^https?:\/\/[^/]*\/(?!@fs\/)/.test(file) ? relative : path) + position
}

function projectRoot(): string | undefined {
  // In a browser, Vitest serves a test file under its absolute path.
  const { process, __vitest_worker__ } = globalThis as {
    process?: Partial<NodeJS.Process>
    __vitest_worker__?: { config?: { root?: string } }
  }
  return process?.versions?.node ? process.cwd?.() : __vitest_worker__?.config?.root
}

function decodePath(path: string): string {
  try {
    return decodeURI(path)
  } catch {
    return path
  }
}

/** A stack of one frame, for a runner that knows where its test is. */
export function siteAt(file: string, line = 1, column = 1): CallSite {
  return { stack: `    at ${file}:${line}:${column}` }
}
