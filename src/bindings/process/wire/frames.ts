import { Buffer } from 'node:buffer'
import type { Bytes } from '../../../platform/bytes.ts'

/** A frame is the lengths of its two parts, then JSON, then bytes. */
const PREFIX_LENGTH = 8

export function encodeFrame(message: object, content: string | Uint8Array = ''): Buffer {
  const json = JSON.stringify(message)
  const contentStart = PREFIX_LENGTH + Buffer.byteLength(json)
  const frame = Buffer.allocUnsafe(contentStart + Buffer.byteLength(content))
  frame.writeUInt32BE(contentStart - PREFIX_LENGTH, 0)
  frame.writeUInt32BE(frame.length - contentStart, 4)
  frame.write(json, PREFIX_LENGTH)
  if (typeof content === 'string') frame.write(content, contentStart)
  else frame.set(content, contentStart)
  return frame
}

/** Cuts what a socket gives into frames. */
export class FrameReader<Message> {
  #chunks: Buffer[] = []
  #size = 0
  #needed = PREFIX_LENGTH;

  *read(chunk: Buffer): Generator<[Message, Bytes]> {
    this.#chunks.push(chunk)
    this.#size += chunk.length
    if (this.#size < this.#needed) return
    let rest = this.#chunks.length === 1 ? chunk : Buffer.concat(this.#chunks)
    for (this.#needed = lengthOf(rest); rest.length >= this.#needed; this.#needed = lengthOf(rest)) {
      const contentStart = PREFIX_LENGTH + rest.readUInt32BE(0)
      const message = JSON.parse(rest.toString('utf8', PREFIX_LENGTH, contentStart)) as Message
      yield [message, new Uint8Array(rest.subarray(contentStart, this.#needed))]
      rest = rest.subarray(this.#needed)
    }
    this.#chunks = rest.length > 0 ? [rest] : []
    this.#size = rest.length
  }
}

function lengthOf(frame: Buffer): number {
  if (frame.length < PREFIX_LENGTH) return PREFIX_LENGTH
  return PREFIX_LENGTH + frame.readUInt32BE(0) + frame.readUInt32BE(4)
}
