import { stringifyJson } from '../formats/json.ts'
import { refuse } from '../platform/arguments.ts'
import { copyBytes, readBlob } from '../platform/bytes.ts'
import type { MaybePromise } from '../platform/maybe-async.ts'
import { isBlob, typeTag } from '../platform/type-tag.ts'
import type { Message } from '../traffic/socket.ts'

/** A string goes as text, bytes and a `Blob` as binary, and all else as JSON. */
export type MessageItems = Iterable<unknown> | AsyncIterable<unknown>

export interface Items {
  readonly iterator: Iterator<unknown> | AsyncIterator<unknown>
  /** It cannot be endless, and so is sent in one go. */
  readonly isList: boolean
}

/** Returns what gives each call its items. */
export function iteratorsOf(messages: MessageItems | (() => MessageItems)): () => Items {
  if (typeof messages !== 'function') requireIterable(messages)
  let previous: unknown
  return () => {
    const source = typeof messages === 'function' ? requireIterable(messages()) : messages
    if (Array.isArray(source)) return { iterator: source.values(), isList: true }
    const iterator =
      Symbol.asyncIterator in source ? source[Symbol.asyncIterator]() : source[Symbol.iterator]()
    if (iterator === previous)
      throw new Error('withMessages() has used up its iterator. Pass a function that makes one')
    previous = iterator
    return { iterator, isList: false }
  }
}

/** A list is read when it is given, so an item that cannot be sent is refused there. */
export function readList<Given>(messages: Given): Given | unknown[] {
  if (!Array.isArray(messages)) return messages
  return Array.from(messages, (item) => (isBlob(item) ? item : toMessage(item)))
}

export function areTexts(messages: unknown): messages is string[] {
  return Array.isArray(messages) && messages.every((message) => typeof message === 'string')
}

export function toMessage(item: unknown): MaybePromise<Message> {
  if (typeof item === 'string') return item
  const bytes = copyBytes(item)
  if (bytes) return bytes
  if (isBlob(item)) return readBlob(item)
  // JSON.stringify would turn these into nothing, or into {}.
  if (/^(Undefined|(Async)?(Function|Generator)|Symbol|Promise|Map|Set)$/.test(typeTag(item)))
    refuse('A message', 'text, bytes or a JSON value', item)
  return stringifyJson(item)
}

/** A string and bytes are iterable too, but are meant as one message. */
function requireIterable(messages: MessageItems): MessageItems {
  const isIterable =
    typeof messages === 'object' &&
    messages !== null &&
    !ArrayBuffer.isView(messages) &&
    (Symbol.iterator in messages || Symbol.asyncIterator in messages)
  return isIterable
    ? messages
    : refuse('withMessages()', 'an iterable of messages, such as [message]', messages)
}
