import { decodeBasic, parseCookies } from '../formats/header-values.ts'
import { decodeQueryText } from '../formats/url/percent-decode.ts'
import type { BufferedRequest } from '../request/request.ts'
import { MASK, splitCredential } from './mask.ts'
import { isSecretName } from './secret-names.ts'
import { secretSpans } from './secret-spans.ts'

/** A shorter credential would be found in ordinary words. */
const SHORTEST_QUOTED = 4
/** A shorter one could be an ordinary value too, such as a language in both a cookie and a header. */
const SHORTEST_UNIQUE = 12
/** A selector may cut a credential short. */
const SHORTEST_PIECE = 6
/** The most characters that one search for credentials may read. */
const SEARCH_BUDGET = 2 ** 24

/** Assertion libraries print only the start of a long value. */
const CUT_SHORT = /(?<![\w.~+/=-])[\w.~+/=-]{8,200}(?=…)/g

const ENTITIES: Readonly<Record<string, string>> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" }

/** A request's credentials, which a selector or a thrown message may show without their names. */
export class Secrets {
  readonly #request: BufferedRequest | undefined
  #found: { inBody: Set<string>; longestFirst: string[] } | undefined

  constructor(request?: BufferedRequest) {
    this.#request = request
  }

  /** Hides them in a message. */
  hide(text: string): string {
    const isStart = (piece: string) => this.#searchedIn(text).some((secret) => secret.startsWith(piece))
    return this.#within(text, SHORTEST_QUOTED)
      .reduce((rest, secret) => rest.replaceAll(secret, MASK), text)
      .replace(CUT_SHORT, (piece) => (isStart(piece) ? MASK : piece))
  }

  /** Whether a value that was sent under an ordinary name is a credential all the same. */
  areIn(text: string): boolean {
    return this.#within(text, SHORTEST_UNIQUE).length > 0
  }

  /** The same for what a selector found in the body, whose path may not tell its name. */
  wereSelected(text: string): boolean {
    const { inBody } = this.#read()
    const overlaps = (secret: string) =>
      (secret.length >= SHORTEST_QUOTED && text.includes(secret)) ||
      (text.length >= SHORTEST_PIECE && secret.includes(text))
    return (
      inBody.has(text.trim()) ||
      this.#searchedIn(text).some((secret) => inBody.has(secret) && overlaps(secret))
    )
  }

  #within(text: string, shortest: number): string[] {
    if (text.length < shortest) return []
    return this.#searchedIn(text).filter((secret) => secret.length >= shortest && text.includes(secret))
  }

  #searchedIn(text: string): string[] {
    return this.#read().longestFirst.slice(0, Math.ceil(SEARCH_BUDGET / (text.length + 1000)) + 8)
  }

  #read(): { inBody: Set<string>; longestFirst: string[] } {
    if (this.#found) return this.#found
    const request = this.#request
    const inBody = new Set(request ? secretsIn(textOf(request)) : [])
    const all = new Set([...(request ? secretsInHead(request) : []), ...inBody])
    this.#found = { inBody, longestFirst: [...all].toSorted((a, b) => b.length - a.length) }
    return this.#found
  }
}

function secretsInHead({ headers, url }: BufferedRequest): string[] {
  const values = parseCookies(headers.get('cookie')).map(([, value]) => value)
  for (const [name, value] of headers) {
    if (isSecretName(name) && name !== 'cookie') values.push(splitCredential(value, name)[1])
  }
  values.push(...basicPasswordIn(headers.get('authorization') ?? ''))
  const sent = values.filter((value) => !/^(undefined|null|true|false)$/.test(value))
  return [...sent.flatMap(spellingsOf), ...secretsIn(url.search)]
}

function basicPasswordIn(authorization: string): string[] {
  const [, credentials] = /^Basic +(.*)/i.exec(authorization) ?? []
  return credentials ? [decodeBasic(credentials).replace(/^[^:]*:/, '')] : []
}

function secretsIn(text: string): string[] {
  return secretSpans(text).flatMap(([start, end]) => spellingsOf(text.slice(start, end)))
}

/** As it was sent, and as a reader of a form, JSON or XML gives it. */
function spellingsOf(sent: string): string[] {
  const spellings = [sent, sent.trim()]
  if (/[%+]/.test(sent)) spellings.push(decodeQueryText(sent))
  if (sent.includes('\\')) spellings.push(withoutEscapes(sent))
  if (sent.includes('&')) spellings.push(sent.replace(/&(#?\w{1,8});/g, characterOf).trim())
  return spellings.filter(Boolean)
}

function withoutEscapes(sent: string): string {
  try {
    return JSON.parse(`"${sent}"`) as string
  } catch {
    return sent
  }
}

function characterOf(reference: string, name: string): string {
  const code = name.startsWith('#') ? Number(`0${name.slice(1)}`) : NaN
  if (code <= 0x10ffff) return String.fromCodePoint(code)
  return Object.hasOwn(ENTITIES, name) ? ENTITIES[name]! : reference
}

/** Empty for a body that cannot be read. */
export function textOf(request: BufferedRequest): string {
  try {
    return request.body.text(false)
  } catch {
    return ''
  }
}
