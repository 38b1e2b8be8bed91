import { fieldOf } from '../wire/fields.ts'

export interface Head {
  readonly method: string
  readonly target: string
  readonly headers: Array<[string, string]>
}

type Stage = 'head' | 'content' | 'chunk size' | 'chunk' | 'chunk end' | 'trailers' | 'done'

const NOTHING: Buffer = Buffer.alloc(0)

/**
 * Reads the one request that a connection carries. Node's own parser will not do, as it refuses a method that it does
 * not know, such as LIST. An error's message ends the sentence "GET url failed with an error: …".
 */
export class RequestReader {
  head: Head | undefined
  readonly trailers: Array<[string, string]> = []
  /** Bytes that are no part of the request, or not yet known to be. */
  unread = NOTHING
  #stage: Stage = 'head'
  #missing = 0

  get isComplete(): boolean {
    return this.#stage === 'done'
  }

  /** Returns the pieces of the body that these bytes hold. */
  read(bytes: Buffer): Buffer[] {
    this.unread = this.unread.length === 0 ? bytes : Buffer.concat([this.unread, bytes])
    const pieces: Buffer[] = []
    while (this.unread.length > 0 && !this.isComplete) {
      if (this.#stage === 'content' || this.#stage === 'chunk') {
        pieces.push(this.#takeContent())
        continue
      }
      const text = this.#takeUpTo(this.#stage === 'head' ? '\r\n\r\n' : '\r\n')
      if (text === undefined) break
      this.#stage = this.#stage === 'head' ? this.#readHead(text) : this.#readChunkLine(text)
    }
    return pieces
  }

  #takeContent(): Buffer {
    const piece = this.unread.subarray(0, this.#missing)
    this.unread = this.unread.subarray(piece.length)
    this.#missing -= piece.length
    if (this.#missing === 0) this.#stage = this.#stage === 'chunk' ? 'chunk end' : 'done'
    return piece
  }

  #takeUpTo(ending: string): string | undefined {
    const length = this.unread.indexOf(ending)
    if (length < 0) return undefined
    const text = this.unread.toString('latin1', 0, length)
    this.unread = this.unread.subarray(length + ending.length)
    return text
  }

  #readHead(text: string): Stage {
    const [line, ...fields] = text.split('\r\n')
    const [, method, target] = /^([^ ]+) ([^ ]+) HTTP\/1\.[01]$/.exec(line!) ?? []
    if (!method || !target) throw new Error('its first line is not that of an HTTP/1 request')
    const headers = fields.map(readField)
    this.head = { method, target, headers }

    const lengths = new Set(
      headers.filter(([name]) => /^content-length$/i.test(name)).map(([, value]) => value),
    )
    const coding = fieldOf(headers, 'transfer-encoding')
    if (coding !== undefined) {
      if (lengths.size > 0)
        throw new Error('it has both content-length and transfer-encoding, which a server refuses')
      if (!/(^|,)\s*chunked$/i.test(coding))
        throw new Error('its transfer-encoding does not end in "chunked"')
      return 'chunk size'
    }
    const [length = '0'] = lengths
    if (lengths.size > 1 || !/^\d+$/.test(length))
      throw new Error('its content-length is not one whole number')
    this.#missing = Number(length)
    return this.#missing === 0 ? 'done' : 'content'
  }

  #readChunkLine(line: string): Stage {
    if (this.#stage === 'trailers') {
      if (line === '') return 'done'
      this.trailers.push(readField(line))
      return 'trailers'
    }
    if (this.#stage === 'chunk end' && line === '') return 'chunk size'
    if (this.#stage === 'chunk end' || !/^[\da-f]+(;|$)/i.test(line))
      throw new Error('its chunks are malformed')
    this.#missing = Number.parseInt(line, 16)
    return this.#missing === 0 ? 'trailers' : 'chunk'
  }
}

function readField(line: string): [string, string] {
  const colon = line.indexOf(':')
  if (colon < 1) throw new Error('one of its headers is malformed')
  // Unlike trim(), which would take the last byte of a UTF-8 "à" for a space.
  return [line.slice(0, colon), line.slice(colon + 1).replace(/^[ \t]+|(?<![ \t])[ \t]+$/g, '')]
}
