import { parseJson, stringifyJson } from '../formats/json.ts'
import { decodeQueryText } from '../formats/url/percent-decode.ts'
import { isSecretName, MASK, maskText } from '../report/mask.ts'

/** A shorter value could be an ordinary word, and is hidden only where it stands under a credential's name. */
const SHORTEST_TRACED = 12

/**
 * Masks credentials by their names, and remembers them. A second pass over the same journal then also
 * masks each wherever else it went, such as a token that came in a body and left in a path.
 */
export class Redactor {
  readonly #secrets = new Set<string>()

  url(url: string): string {
    return this.#traced(maskText(url, this.#note))
  }

  header(name: string, value: string): string {
    if (name === 'cookie') return value.replace(/=([^;]+)/g, (_, secret: string) => `=${this.#hide(secret)}`)
    if (name === 'set-cookie')
      return value.replace(
        /^([^=;]*=)([^;]+)/,
        (_, start: string, secret: string) => start + this.#hide(secret),
      )
    if (!isSecretName(name) || name.startsWith('access-control-')) return this.url(value)
    const [, scheme = '', secret] = /^(\w+ )?(.*)$/s.exec(value)!
    return (name.endsWith('authorization') ? scheme : '') + this.#hide(secret!)
  }

  /** A response keeps its numbers, since the app computes with such fields as `totalTokens`. */
  body(text: string, mediaType: string, isRequest: boolean): string {
    if (/^multipart\//i.test(mediaType)) {
      const field = /(; name="([^"]*)"\r\n(?:[^\r\n]+\r\n)*\r\n)(.*?)(?=\r\n--)/gs
      return text.replace(field, (whole, head: string, name: string, value: string) =>
        isSecretName(name) ? head + this.#hide(value) : head + this.#traced(value),
      )
    }
    const json = /^\s*[[{]/.test(text) ? this.#json(text, isRequest) : undefined
    // Names in pages and scripts are code, which masking would break.
    const isData = isRequest || !/html|script|css|svg/i.test(mediaType)
    return this.#traced(json ?? (isData ? maskText(text, this.#note) : text))
  }

  #json(text: string, hidesNumbers: boolean): string | undefined {
    const visit = (value: unknown, isSecret: boolean): unknown => {
      if (typeof value === 'string')
        return isSecret && value
          ? this.#hide(value)
          : /^https?:\/\/\S+$/.test(value)
            ? this.url(value)
            : value
      if (typeof value === 'number' || typeof value === 'bigint')
        return isSecret && hidesNumbers ? MASK : value
      if (typeof value !== 'object' || value === null) return value
      if (Array.isArray(value)) return value.map((item) => visit(item, isSecret))
      return Object.fromEntries(
        Object.entries(value).map(([key, item]) => [key, visit(item, isSecret || isSecretName(key))]),
      )
    }
    try {
      const value = parseJson(text, Infinity)
      const masked = stringifyJson(visit(value, false))
      // Playwright matches a body by its exact text.
      return masked === stringifyJson(value) ? text : masked
    } catch {
      return undefined
    }
  }

  readonly #note = (secret: string): void => {
    if (secret.length < SHORTEST_TRACED) return
    for (const spelling of [secret, decodeQueryText(secret), encodeURIComponent(secret.toWellFormed())])
      this.#secrets.add(spelling)
  }

  #hide(secret: string): string {
    this.#note(secret)
    return MASK
  }

  #traced(text: string): string {
    let masked = text
    for (const secret of this.#secrets) masked = masked.replaceAll(secret, MASK)
    return masked
  }
}
