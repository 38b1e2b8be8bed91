import { parseJson, stringifyJson } from '../../formats/json.ts'
import { isRecord } from '../../platform/type-tag.ts'

const EVENTS = /^text\/event-stream\s*(;|$)/i
const RECORDS = /^[^;]*[/+]json-seq\s*(;|$)/i
const LINES = /^application\/(x-)?(jsonl|ndjson|jsonlines)\s*(;|$)/i
const RECORD_SEPARATOR = '\x1e'

/** Whether a body of this type is a run of items: JSON Lines, a JSON sequence or server-sent events. */
export function isSequence(mediaType: string): boolean {
  return [EVENTS, RECORDS, LINES].some((kind) => kind.test(mediaType))
}

export function readSequence(text: string, mediaType: string, maxDepth: number): unknown[] {
  if (EVENTS.test(mediaType)) {
    const events = text.replace(/\r\n?/g, '\n').split('\n\n').map(readEvent)
    return events.filter((event) => Object.keys(event).length > 0)
  }
  const items = text.split(RECORDS.test(mediaType) ? RECORD_SEPARATOR : '\n')
  return items.filter((item) => item.trim()).map((item) => parseJson(item, maxDepth))
}

export function writeSequence(items: readonly unknown[], mediaType: string): string {
  if (EVENTS.test(mediaType)) return items.map(writeEvent).join('')
  const start = RECORDS.test(mediaType) ? RECORD_SEPARATOR : ''
  return items.map((item) => `${start}${stringifyJson(item)}\n`).join('')
}

function readEvent(block: string): Record<string, unknown> {
  const event: Record<string, string | number> = {}
  for (const [, name, value = ''] of block.matchAll(/^(data|event|id|retry)(?:: ?(.*))?$/gm)) {
    if (name === 'data' && 'data' in event) event[name] += `\n${value}`
    else if (name !== 'retry') event[name!] = value
    else if (/^\d+$/.test(value)) event[name] = Number(value)
  }
  return event
}

function writeEvent(item: unknown): string {
  const isEvent =
    isRecord(item) &&
    ('data' in item || 'event' in item) &&
    Object.keys(item).every((name) => /^(data|event|id|retry)$/.test(name))
  const lines = Object.entries(isEvent ? item : { data: item }).flatMap(([name, value]) => {
    const text = typeof value === 'string' ? value : stringifyJson(value)
    return text.split('\n').map((line) => `${name}: ${line}\n`)
  })
  return `${lines.join('')}\n`
}
