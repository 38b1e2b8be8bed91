export const TAG_HEADER = 'x-expectwire-test'
/** The tag of a child process. */
export const TAG_VARIABLE = 'EXPECTWIRE_TEST'
/** The file that a child process writes to when its test's process does not answer. */
export const NOTES_VARIABLE = 'EXPECTWIRE_NOTES'
/** In place of a tag, this asks the preload to show itself. It answers with the same header. */
export const PROBE = 'probe'

/** A tag has no host in it, so none can lead anywhere but here. */
export const RELAY_HOST = '127.0.0.1'
export const TOKEN_LENGTH = 32

/** Names a test by its relay. */
export interface Tag {
  readonly port: number
  /** What the relay says first. Until then it is told nothing, since another program may have the port by now. */
  readonly greeting: string
  /** What the relay wants to hear first. */
  readonly secret: string
}

export function formatTag({ port, greeting, secret }: Tag): string {
  return `${port}.${greeting}.${secret}`
}

export function parseTag(text: string): Tag | undefined {
  const [, port, greeting, secret] = /^([1-9]\d{0,4})\.([\da-f]{32})\.([\da-f]{32})$/.exec(text) ?? []
  return Number(port) <= 65_535 ? { port: Number(port), greeting: greeting!, secret: secret! } : undefined
}
