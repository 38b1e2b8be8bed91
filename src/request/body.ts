import { decodeText } from '../formats/charset.ts'
import { parseJson } from '../formats/json.ts'
import type { Part } from '../formats/multipart.ts'
import { parseMultipart } from '../formats/multipart.ts'
import { parseXml } from '../formats/xml/parse.ts'
import type { Bytes } from '../platform/bytes.ts'
import { toBytes } from '../platform/bytes.ts'

/** Text that would come back changed from being sent as UTF-8 and decoded by what it declares. */
const SELF_DESCRIBING = /^(\uFEFF|\s*<\?xml)/
const OTHER_CHARSET = /charset\s*=\s*(?!"?utf-?8)/i

/** A buffered body. Each reading is done once and shared, so callers must not change what they get. */
export class Body {
  /** As it was sent, before Content-Encoding is undone. */
  readonly sent: string | Bytes
  readonly #content: string | Bytes | Error
  readonly #contentType: string | null
  readonly #maxDepth: number
  #readings: Record<string, { value?: unknown; error?: unknown }> | undefined

  /** `content` is the decompressed body, or the reason why there is none. */
  constructor(
    sent: string | Bytes,
    content: string | Bytes | Error,
    contentType: string | null,
    maxDepth: number,
  ) {
    this.sent = sent
    this.#content = content
    this.#contentType = contentType
    this.#maxDepth = maxDepth
  }

  get size(): number {
    const content = this.#content
    return this.sent.length + (content === this.sent || content instanceof Error ? 0 : content.length)
  }

  bytes(): Bytes {
    const content = this.#content
    if (content instanceof Error) throw content
    return this.#once('bytes', () => toBytes(content))
  }

  /** Strict reading refuses invalid bytes, which would otherwise all compare equal as U+FFFD. */
  text(strict = true): string {
    const content = this.#content
    if (
      typeof content === 'string' &&
      !SELF_DESCRIBING.test(content) &&
      !OTHER_CHARSET.test(this.#contentType ?? '')
    ) {
      return content
    }
    return this.#once(strict ? 'text' : 'lenient', () => decodeText(this.bytes(), this.#contentType, strict))
  }

  json(): unknown {
    return this.#once('json', () => parseJson(this.text(), this.#maxDepth))
  }

  xml(): Document {
    return this.#once('xml', () => parseXml(this.text(), this.#maxDepth))
  }

  parts(): Part[] {
    return this.#once('parts', () => parseMultipart(this.bytes(), this.#contentType))
  }

  /** Parsed forms can be many times the size of the body, and the journal budgets for the body alone. */
  forgetReadings(): void {
    this.#readings = undefined
  }

  #once<T>(kind: string, read: () => T): T {
    this.#readings ??= {}
    const readings = this.#readings
    try {
      readings[kind] ??= { value: read() }
    } catch (error) {
      readings[kind] = { error }
    }
    if ('error' in readings[kind]) throw readings[kind].error
    return readings[kind].value as T
  }
}
