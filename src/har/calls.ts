import { messageOf } from '../platform/errors.ts'
import { printable } from '../report/printable.ts'
import { withStatus } from '../responses/statuses.ts'
import { isReplayable, normalEntry, requireUsable } from './entry.ts'
import type { ExpectedRequest } from './expected-request.ts'
import { expectedRequest } from './expected-request.ts'
import type { HarEntry, ToolEntry } from './format.ts'
import type { Span } from './order.ts'
import { timeOf } from './order.ts'
import { isPageResource } from './page-resource.ts'
import type { Recording } from './read.ts'
import type { Replay, ReplayOptions } from './recorded-response.ts'
import { hasUsableStatus, isWhole, recordedResponse } from './recorded-response.ts'
import { Volatile } from './volatile.ts'

export interface CallOptions extends Omit<ReplayOptions, 'label'> {
  readonly isKept: (entry: HarEntry) => unknown
  readonly ignore: ReadonlyArray<string | RegExp>
}

/** An entry, ready to be declared. */
export interface Call extends ExpectedRequest {
  readonly label: string
  readonly entry: ToolEntry
  readonly replay: Replay
  readonly time: Span | undefined
  readonly isResource: boolean
}

/** In the file's order. */
export function callsOf({ entries, creator }: Recording, options: CallOptions): Call[] {
  const plain = new Volatile(options.ignore, { isMasked: false })
  const masked = new Volatile(options.ignore, { isMasked: true })
  /** The latest whole response for each URL. */
  const cache = new Map<string, ToolEntry>()

  function callOf(entry: ToolEntry, label: string, { isResource }: { isResource: boolean }): Call {
    const { request, response } = entry
    requireUsable(entry)
    const replay = recordedResponse(entry, cache.get(request.url), { ...options, label })
    if (request.method === 'GET' && response.status === 200 && response.content.text)
      cache.set(request.url, entry)
    const expected = expectedRequest(request, entry._isMasked ? masked : plain, options)
    return { ...expected, label, entry, replay, time: timeOf(entry), isResource }
  }

  function resourceOf(entry: ToolEntry, label: string): Call[] {
    // With no stub to name it, the browser loads it as usual.
    try {
      return isWhole(entry) ? [callOf(entry, label, { isResource: true })] : []
    } catch {
      return []
    }
  }

  const calls = entries.flatMap((given, index) => {
    const label = `HAR entry ${index + 1}`
    return naming(label, given, () => {
      const entry = normalEntry(given, creator)
      if (!isReplayable(entry) || !options.isKept(entry)) return []
      return isPageResource(entry, creator)
        ? resourceOf(entry, label)
        : [callOf(entry, label, { isResource: false })]
    })
  })
  // A status that cannot be sent fails only its own request, unless that leaves nothing to replay.
  const isUnusable = ({ entry }: Call) => entry.response.status > 0 && !hasUsableStatus(entry)
  const [first] = calls
  if (first && calls.every(isUnusable))
    naming(first.label, first.entry, () => withStatus(first.entry.response.status))
  return calls
}

function naming<T>(label: string, entry: unknown, read: () => T): T {
  try {
    return read()
  } catch (error) {
    const { method = '', url = '' } = (entry as Partial<HarEntry> | null)?.request ?? {}
    const request = printable(`${method} ${url}`.trim())
    throw new TypeError(
      `fromHar() cannot use ${label}${request && ` (${request})`}: ${printable(messageOf(error)).replace(/\.$/, '')}.`,
      { cause: error },
    )
  }
}
