import { stringifyJson } from '../formats/json.ts'
import { refuse } from '../platform/arguments.ts'
import { encodeText } from '../platform/bytes.ts'
import { ignore } from '../platform/maybe-async.ts'
import { isRecord } from '../platform/type-tag.ts'
import type { MockResponse, ResponseBody } from './mock-response.ts'
import { ResponseBuilder } from './mock-response.ts'

/** A server-sent event: its data as a string, or its fields. Data that is no string becomes JSON. */
export type ServerEvent =
  | string
  | { data?: ResponseBody; event?: string; id?: string | number; retry?: number }

type Events = Iterable<ServerEvent> | AsyncIterable<ServerEvent>

/**
 * A stream of server-sent events, each sent as the iterable gives it. To answer more than one call
 * from a generator, pass the generator function itself.
 * @example withEvents([{ event: 'stock', data: { left: 2 } }, 'done'])
 */
export function withEvents(events: Events | (() => Events)): MockResponse {
  if (typeof events !== 'function') requireIterable(events)
  if (Array.isArray(events)) events.forEach(encodeEvent)
  let previous: unknown
  const content = () => {
    const source = requireIterable(typeof events === 'function' ? events() : events)
    const iterator =
      Symbol.asyncIterator in source ? source[Symbol.asyncIterator]() : source[Symbol.iterator]()
    if (iterator === previous)
      throw new Error('withEvents() has used up its iterator. Pass a function that makes one')
    previous = iterator
    return new ReadableStream<Uint8Array>(
      {
        async pull(controller) {
          const next = await iterator.next()
          if (next.done) controller.close()
          else controller.enqueue(encodeText(encodeEvent(next.value)))
        },
        // Not awaited: a generator that is waiting for something returns only after that.
        cancel: () => void Promise.resolve(iterator.return?.()).catch(ignore),
      },
      { highWaterMark: 0 },
    )
  }
  return new ResponseBuilder({
    status: 200,
    headers: [['cache-control', 'no-cache']],
    body: { content, mediaType: 'text/event-stream' },
  })
}

function requireIterable(events: Events): Events {
  const isIterable =
    typeof events === 'object' && events && (Symbol.iterator in events || Symbol.asyncIterator in events)
  return isIterable ? events : refuse('withEvents()', 'an iterable of events', events)
}

function encodeEvent(event: ServerEvent): string {
  if (typeof event === 'string') return encodeEvent({ data: event })
  if (!isRecord(event)) refuse('An event', 'a string or an object', event)
  const lines = Object.entries(event).flatMap(([field, value]) => {
    if (!/^(data|event|id|retry)$/.test(field))
      refuse('An event', 'the fields data, event, id or retry', field)
    if (value === undefined) return []
    const texts = (typeof value === 'string' ? value : stringifyJson(value)).split(/\r\n?|\n/)
    if (field !== 'data' && texts.length > 1) refuse(`An event's ${field}`, 'one line of text', value)
    return texts.map((text) => `${field}: ${text}\n`)
  })
  return `${lines.join('')}\n`
}
