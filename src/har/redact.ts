import { parseJson, stringifyJson } from '../formats/json.ts'
import { decodeQueryText } from '../formats/url/percent-decode.ts'
import { MASK, maskText, splitCredential } from '../report/mask.ts'
import { isSecretName } from '../report/secret-names.ts'
import type { HarEntry } from './format.ts'
import { fieldOf, queryOf } from './format.ts'

/** A shorter value could be an ordinary word, and is hidden only where it stands under a credential's name. */
const SHORTEST_TRACED = 12
/** A preference in a cookie: words, a number, a date or a URL. */
const ORDINARY_VALUE =
  /^(([A-Z]?[a-z]+|[A-Z]{2,3})([ _/.,-]+([A-Z]?[a-z]+|[A-Z]{2,3}))+|[\d.:TZ+-]+|https?:\/\/[^?]*|\/[\w/-]*)$/
/** Such as "the Basic plan". */
const SCHEME_IN_PROSE = /\b((?:Basic|Bearer) [A-Za-z][a-z]{1,14}(?![\w+/=~-]|\.\w))/
/** A URL of any kind, a query, or a header's value. */
const MAY_HOLD = /^([^\s=]*(=|:\/\/)\S*|Bearer [\w.~+/=-]{12,})$/
/** Also a GraphQL document, or a connection string with spaces. */
const MAY_HOLD_IN_REQUEST = /[=:]|^Bearer [\w.~+/=-]{12,}$/

interface Rewriter {
  url(url: string): string
  header(name: string, value: string): string
  body(text: string, mediaType: string, side: 'request' | 'response'): string
}

/** Masks credentials by their names, and then wherever else they went, such as a token that came in a body and left in a path. */
export function maskCredentials(entries: readonly HarEntry[]): void {
  const byName = new Redactor()
  for (const entry of entries) rewrite(entry, byName)
  const secrets = [...byName.secrets].toSorted((a, b) => b.length - a.length)
  const traced = (text: string) => secrets.reduce((rest, secret) => rest.replaceAll(secret, MASK), text)
  for (const entry of entries) {
    rewrite(entry, { url: traced, header: (_, value) => traced(value), body: traced })
    entry.request.queryString = queryOf(entry.request.url)
    entry.response.redirectURL = fieldOf(entry.response.headers, 'location') ?? ''
    entry._isMasked = true
  }
}

function rewrite({ request, response }: HarEntry, rewriter: Rewriter): void {
  request.url = rewriter.url(request.url)
  for (const header of [...request.headers, ...response.headers])
    header.value = rewriter.header(header.name, header.value)
  for (const [side, content] of [
    ['request', request.postData],
    ['response', response.content],
  ] as const) {
    if (!content?.text) continue
    const { text, mimeType, encoding } = content
    if (!encoding) content.text = rewriter.body(text, mimeType, side)
    else if (/^(multipart|text)\/|[/+](json|xml)\b|urlencoded/i.test(mimeType))
      content.text = btoa(rewriter.body(atob(text), mimeType, side))
  }
}

/** Masks what stands under a credential's name, and remembers it. */
class Redactor implements Rewriter {
  readonly secrets = new Set<string>()

  url(url: string): string {
    return maskText(url, (secret) => this.#note(secret))
  }

  header(name: string, value: string): string {
    if (name === 'cookie' || name === 'set-cookie') {
      const cookies = name === 'cookie' ? /([^=;]*)=([^;]+)/g : /^([^=;]*)=([^;]+)/g
      return value.replace(cookies, (_, cookie: string, secret: string) => {
        const isPreference =
          !/sess|sid/i.test(cookie) && !isSecretName(cookie) && ORDINARY_VALUE.test(decodeQueryText(secret))
        return `${cookie}=${isPreference ? MASK : this.#hide(secret)}`
      })
    }
    // These name credentials, and hold none.
    if (/^access-control-|-authenticate$/.test(name)) return value
    if (!isSecretName(name)) return this.url(value)
    const [scheme, secret] = splitCredential(value, name)
    return scheme + this.#hide(secret)
  }

  body(text: string, mediaType: string, side: 'request' | 'response'): string {
    if (/^multipart\//i.test(mediaType)) {
      const field = /(; name="([^"]*)"(?:; filename="blob")?\r\n(?:[^\r\n]+\r\n)*\r\n)(.*?)(?=\r\n--)/gs
      return text.replace(
        field,
        (_, head: string, name: string, value: string) =>
          head + (isSecretName(name) ? this.#hide(value) : (this.#json(value, side) ?? value)),
      )
    }
    const json = this.#json(text, side)
    if (json !== undefined) return json
    if (side === 'request') return this.url(text)
    // Names in pages and scripts are code, which masking would break.
    if (/html|script|css|svg/i.test(mediaType)) return text
    return text
      .split(SCHEME_IN_PROSE)
      .map((piece, index) => (index % 2 ? piece : this.url(piece)))
      .join('')
  }

  /** Undefined if the text is not a JSON object or array. */
  #json(text: string, side: 'request' | 'response'): string | undefined {
    if (!/^\s*[[{]/.test(text)) return undefined
    try {
      const value = parseJson(text, Infinity)
      const masked = stringifyJson(this.#member(value, '', side))
      // Playwright matches a body by its exact text.
      return masked === stringifyJson(value) ? text : masked
    } catch {
      return undefined
    }
  }

  /** Inside a credential, `name` gets a prefix, so that `token.value` is one and `token.type` is not. */
  #member(value: unknown, name: string, side: 'request' | 'response'): unknown {
    const isSecret = isSecretName(name, value)
    if (typeof value === 'string') {
      if (isSecret && value) return this.#hide(value)
      // Prose in a response is the app's data. In a request, a masked piece only stands for any text.
      const mayHoldOne = side === 'request' ? MAY_HOLD_IN_REQUEST : MAY_HOLD
      return this.#json(value, side) ?? (mayHoldOne.test(value) ? this.url(value) : value)
    }
    // A response keeps its numbers, since the app computes with them.
    if (typeof value === 'number' || typeof value === 'bigint')
      return isSecret && side === 'request' ? MASK : value
    if (typeof value !== 'object' || value === null) return value
    if (Array.isArray(value)) return value.map((item) => this.#member(item, name, side))
    const members = Object.entries(value).map(([key, item]) => [
      key,
      this.#member(item, isSecret ? `secret ${key}` : key, side),
    ])
    return Object.fromEntries(members)
  }

  #note(secret: string): void {
    if (secret.length < SHORTEST_TRACED) return
    for (const spelling of [secret, decodeQueryText(secret), encodeURIComponent(secret.toWellFormed())])
      this.secrets.add(spelling)
  }

  #hide(secret: string): string {
    this.#note(secret)
    return MASK
  }
}
