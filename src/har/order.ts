import type { ToolEntry } from './format.ts'
import { fieldOf } from './format.ts'

const DAY_MS = 86_400_000
/** What tools write for an entry whose time they did not learn. */
const NO_DATE = /^$|NaN|Invalid/

export interface Span {
  readonly start: number
  readonly end: number
}

/** One call, or a run of the same call, which waits for each step whose `end` is before its `start`. */
export interface Step<Call> extends Span {
  readonly calls: Call[]
}

interface Timed {
  readonly entry: ToolEntry
  /** Undefined if the entry has no date. */
  readonly time: Span | undefined
  /** The same for two entries that are the same call. */
  readonly key: string
}

/** In milliseconds since the epoch, with the fraction that `Date` would drop. */
export function timeOf({ startedDateTime, time, timings }: ToolEntry): Span | undefined {
  if (NO_DATE.test(String(startedDateTime ?? ''))) return undefined
  const date = new Date(startedDateTime).getTime()
  if (Number.isNaN(date)) throw new Error('its startedDateTime is not a date')
  const start = date + Number(`0.${/:\d\d\.\d{3}(\d+)/.exec(startedDateTime)?.[1] ?? 0}`)
  const phases = Object.entries(timings ?? {}).filter(([name]) =>
    /^(blocked|dns|connect|send|wait|receive)$/.test(name),
  )
  const total = phases.reduce((sum, [, ms]) => sum + (ms > 0 ? Number(ms) : 0), 0)
  return { start, end: start + (time > 0 ? Number(time) : total) }
}

/** The calls, given in the file's order, by when they began. */
export function byStart<Call extends Timed>(calls: readonly Call[]): Array<Span & { call: Call }> {
  const hasDates = calls.some(({ time }) => time)
  const timed = calls.map((call, index) => {
    const undated = hasDates ? { start: -Number.MAX_VALUE, end: Infinity } : { start: index, end: index }
    return { call, ...(call.time ?? undated) }
  })
  // A redirect comes before its target, though Safari dates the two by different clocks.
  const nextAt = new Map<string, Span>()
  for (const item of timed.toReversed()) {
    const target = nextAt.get(targetOf(item.call.entry) ?? '')
    if (target && (target.start < item.start || target.start - item.start > DAY_MS))
      Object.assign(item, { start: target.start, end: target.start })
    nextAt.set(new URL(item.call.entry.request.url).href, item)
  }
  return timed.toSorted((a, b) => a.start - b.start)
}

/** A call waits for those that finished before it began, and for no other. */
export function stepsOf<Call extends Timed>(calls: readonly Call[]): Array<Step<Call>> {
  const sorted = byStart(calls)
  const steps: Array<{ calls: Call[]; start: number; end: number }> = []
  /** How many steps end at each position. */
  const endings = new Map<number, number>()
  const count = (position: number, change: number) =>
    endings.set(position, (endings.get(position) ?? 0) + change)
  // Times become positions in the list, so that calls that took no time keep the file's order.
  for (const [position, { call, end: endTime }] of sorted.entries()) {
    const end = lastBeginningBefore(sorted, endTime, position)
    const last = steps.at(-1)
    // A run may be one expectation only if no other call tells its members apart.
    const waitsForSame = (endings.get(position - 1) ?? 0) === (last?.end === position - 1 ? 1 : 0)
    if (last?.calls[0]!.key === call.key && waitsForSame && Math.max(last.end, position) === end) {
      count(last.end, -1)
      last.calls.push(call)
      last.end = end
    } else {
      steps.push({ calls: [call], start: position, end })
    }
    count(end, 1)
  }
  return steps
}

function lastBeginningBefore(sorted: readonly Span[], time: number, from: number): number {
  let low = from
  let high = sorted.length - 1
  while (low < high) {
    const middle = Math.ceil((low + high) / 2)
    if (sorted[middle]!.start < time) low = middle
    else high = middle - 1
  }
  return low
}

function targetOf({ request, response }: ToolEntry): string | undefined {
  const location = fieldOf(response.headers, 'location') || response.redirectURL
  const isRedirect = response.status >= 300 && response.status < 400 && location
  return isRedirect ? URL.parse(location, request.url)?.href : undefined
}
