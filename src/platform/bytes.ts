import { typeTag } from './type-tag.ts'

export type Bytes = Uint8Array<ArrayBuffer>

export function encodeText(text: string): Bytes {
  return new TextEncoder().encode(text)
}

/** A copy of a buffer or view, so that later writes to it change nothing. Undefined for other values. */
export function copyBytes(value: unknown): Bytes | undefined {
  if (ArrayBuffer.isView(value))
    return new Uint8Array(value.buffer, value.byteOffset, value.byteLength).slice()
  return typeTag(value) === 'ArrayBuffer' ? new Uint8Array(value as ArrayBuffer).slice() : undefined
}

export function toBytes(content: string | Bytes): Bytes {
  return typeof content === 'string' ? encodeText(content) : content
}

/** Bytes as one character each. */
export function toBinaryText(bytes: Uint8Array): string {
  let text = ''
  for (let start = 0; start < bytes.length; start += 8192)
    text += String.fromCharCode(...bytes.subarray(start, start + 8192))
  return text
}

export function fromBinaryText(text: string): Bytes {
  return new Uint8Array(text.length).map((_, index) => text.charCodeAt(index))
}

/** `Headers` takes only Latin-1. Other text goes as its UTF-8 bytes, as it does on the wire. */
export function toHeaderText(text: string): string {
  return /[\u0100-\uffff]/.test(text) ? toBinaryText(encodeText(text)) : text
}

export function concatBytes(chunks: readonly Uint8Array[]): Bytes {
  const joined = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0))
  let offset = 0
  for (const chunk of chunks) {
    joined.set(chunk, offset)
    offset += chunk.length
  }
  return joined
}

/** The first index at which two sequences differ, or -1 when they are equal. */
export function firstDifference(a: ArrayLike<unknown>, b: ArrayLike<unknown>): number {
  const shorter = Math.min(a.length, b.length)
  for (let index = 0; index < shorter; index++) if (a[index] !== b[index]) return index
  return a.length === b.length ? -1 : shorter
}

export async function readBlob(blob: Blob): Promise<Bytes> {
  if (typeof blob.arrayBuffer === 'function') return new Uint8Array(await blob.arrayBuffer())
  // The Blob of older jsdom can be read in no other way.
  return new Promise((resolve, reject) => {
    const reader = new FileReader()
    reader.addEventListener('load', () => resolve(new Uint8Array(reader.result as ArrayBuffer)))
    reader.addEventListener('error', () => reject(reader.error))
    reader.readAsArrayBuffer(blob)
  })
}
