import { decodeText } from '../formats/charset.ts'
import { parseParameterized } from '../formats/header-values.ts'
import { parseJson } from '../formats/json.ts'
import type { Part } from '../formats/multipart.ts'
import { parseMultipart } from '../formats/multipart.ts'
import { otherFormat } from '../formats/other-format.ts'
import { tooManyNodes } from '../formats/too-many-nodes.ts'
import { decodeFields } from '../formats/url/percent-decode.ts'
import { parseXmlTree } from '../formats/xml/parse-tree.ts'
import { parseXml } from '../formats/xml/parse.ts'
import type { XmlDocument } from '../formats/xml/tree.ts'
import type { Bytes } from '../platform/bytes.ts'
import { toBytes } from '../platform/bytes.ts'
import { MalformedBodyError } from '../platform/errors.ts'
import { DEFAULT_LIMITS } from './limits.ts'

/** Text that would come back changed from being sent as UTF-8 and decoded by what it declares. */
const SELF_DESCRIBING = /^(\uFEFF|\s*<\?xml)/
const OTHER_CHARSET = /charset\s*=\s*(?!"?utf-?8)/i
/** What clients send when nobody has named a media type. */
const UNNAMED_TYPE = /^(text\/plain|application\/octet-stream)?$/
const OPENINGS = { json: /^\s*[[{]/, xml: /^\s*</ }
const LARGE_BYTES = 262_144

type Format = keyof typeof OPENINGS

/** Parsed forms can be twenty times the size of a body, so of the large bodies only the latest keeps them. */
let latestLarge: WeakRef<Body> | undefined

/** A buffered body. Each reading is done once and shared, so callers must not change what they get. */
export class Body {
  /** As it was sent, before Content-Encoding is undone. */
  readonly sent: string | Bytes
  readonly #content: string | Bytes | Error
  readonly #contentType: string | null
  readonly #maxDepth: number
  readonly #maxNodes: number
  #readings: Record<string, { value?: unknown; error?: unknown }> | undefined

  /** `content` is the decompressed body, or the reason why there is none. */
  constructor(
    sent: string | Bytes,
    content: string | Bytes | Error,
    contentType: string | null,
    maxDepth: number,
    maxNodes = DEFAULT_LIMITS.bodyNodes,
  ) {
    this.sent = sent
    this.#content = content
    this.#contentType = contentType
    this.#maxDepth = maxDepth
    this.#maxNodes = maxNodes
  }

  get size(): number {
    const content = this.#content
    return this.sent.length + (content === this.sent || content instanceof Error ? 0 : content.length)
  }

  get isLarge(): boolean {
    return this.size > LARGE_BYTES
  }

  /** A form's field, a part and a node of a DOM each take many times the memory of a JSON object. */
  get #maxHeavyNodes(): number {
    return Math.ceil(this.#maxNodes / 20)
  }

  /** A body of the same media type and under the same limits. Text is taken as already decoded. */
  withContent(content: string | Bytes): Body {
    const contentType = typeof content === 'string' ? 'application/json' : this.#contentType
    return new Body(content, content, contentType, this.#maxDepth, this.#maxNodes)
  }

  bytes(): Bytes {
    const content = this.#content
    if (content instanceof Error) throw content
    return this.once('bytes', () => toBytes(content))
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
    return this.once(strict ? 'text' : 'lenient', () => decodeText(this.bytes(), this.#contentType, strict))
  }

  json(): unknown {
    return this.once('json', () => this.#readAs('json', (text) => this.parseJson(text)))
  }

  /** Reads JSON that the request holds elsewhere, such as in a part, under the body's limits. */
  parseJson(text: string): unknown {
    return parseJson(text, this.#maxDepth, this.#maxNodes)
  }

  xml(): Document {
    return this.once('xml', () =>
      this.#readAs('xml', (text) => parseXml(text, this.#maxDepth, this.#maxHeavyNodes)),
    )
  }

  /** What matchers read in place of a DOM. */
  xmlTree(): XmlDocument {
    const maxNodes = Math.ceil(this.#maxNodes / 2)
    return this.once('xmlTree', () =>
      this.#readAs('xml', (text) => parseXmlTree(text, this.#maxDepth, maxNodes)),
    )
  }

  /** The fields of a URL-encoded form. */
  fields(): ReadonlyMap<string, readonly string[]> {
    return this.once('fields', () => decodeFields(this.formText()))
  }

  /** The text of a URL-encoded form that is within the limits. */
  formText(): string {
    const text = this.text()
    let count = 0
    for (let at = text.indexOf('&'); at >= 0; at = text.indexOf('&', at + 1)) count++
    if (count >= this.#maxHeavyNodes) throw tooManyNodes('form fields', this.#maxHeavyNodes)
    return text
  }

  parts(): Part[] {
    return this.once('parts', () => parseMultipart(this.bytes(), this.#contentType, this.#maxHeavyNodes))
  }

  startsLike(format: Format): boolean {
    return OPENINGS[format].test(decodeText(this.bytes().subarray(0, 1024), this.#contentType, false))
  }

  /** The journal budgets for the body alone. */
  forgetReadings(): void {
    this.#readings = undefined
  }

  /** Keeps what `read` returns or throws, under the name `kind`. */
  once<T>(kind: string, read: () => T): T {
    if (this.isLarge && latestLarge?.deref() !== this) {
      latestLarge?.deref()?.forgetReadings()
      latestLarge = new WeakRef(this)
    }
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

  #readAs<T>(format: Format, parse: (text: string) => T): T {
    try {
      return parse(this.text())
    } catch (error) {
      const isOther = error instanceof MalformedBodyError && this.#isPlainlyNot(format)
      throw isOther ? otherFormat(error.message) : error
    }
  }

  /** Whether the body is empty, or both its media type and its first character say that it is something else. */
  #isPlainlyNot(format: Format): boolean {
    if (this.size === 0) return true
    const { essence } = parseParameterized(this.#contentType ?? '')
    return !UNNAMED_TYPE.test(essence) && !essence.includes(format) && !this.startsLike(format)
  }
}
