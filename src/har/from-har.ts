import { refuse, requireOptions } from '../platform/arguments.ts'
import { messageOf } from '../platform/errors.ts'
import { isRegExp } from '../platform/type-tag.ts'
import { printable } from '../report/printable.ts'
import type { Responder } from '../responses/responder.ts'
import type { Expectation } from '../server/expectation.ts'
import type { Scenario } from '../server/mock-server.ts'
import type { ExpectedRequest } from './expected-request.ts'
import { expectedRequest } from './expected-request.ts'
import type { HarEntry } from './format.ts'
import { checkEntry, isPageResource, isReplayable, readEntries, startOf } from './read.ts'
import { isBodyMissing, recordedResponse } from './recorded-response.ts'
import { Volatile } from './volatile.ts'

/** The options of `fromHar()`. */
export interface FromHarOptions {
  /** Keeps the entries whose URL contains this text or matches this RegExp, or that this function accepts. */
  filter?: string | RegExp | ((entry: HarEntry) => unknown)
  /**
   * Fields that may have any value: names in the query, a form or JSON at any depth, or JSON paths.
   * @example ignore: ['timestamp', /^utm_/, '$.items[*].id']
   */
  ignore?: ReadonlyArray<string | RegExp>
  /** Leaves out the recorded origins, so that the paths go under the server's `baseUrl`, or match any origin. */
  ignoreOrigin?: boolean
  /** Makes stubs, which have no order and need no call. */
  stubs?: boolean
  /** What a request gets when its response's body was not saved. By default it fails, naming the entry. */
  missingBodies?: 'fail' | 'empty'
}

interface Call extends ExpectedRequest {
  readonly label: string
  readonly response: Responder<{}>
  readonly start: number
  readonly end: number
  readonly isStub: boolean
}

/**
 * A scenario that expects a recording's requests by method, URL and body, and gives its responses.
 * The page's own documents, scripts, styles and images become stubs.
 * @param har The file's text, bytes or parsed JSON.
 * @example fromHar(await readFile('checkout.har'), { filter: '/api/', ignore: ['requestId'] })(server)
 */
export function fromHar(
  har: string | Uint8Array | ArrayBuffer | object,
  options: FromHarOptions = {},
): Scenario {
  requireOptions('fromHar()', options, ['filter', 'ignore', 'ignoreOrigin', 'stubs', 'missingBodies'])
  const entries = readEntries(har)
  const calls = entries.flatMap(callReader(options)).toSorted((a, b) => a.start - b.start)
  if (calls.length === 0 && entries.length > 0)
    throw new TypeError(
      `fromHar() kept none of the file's ${entries.length} entries.${options.filter ? ' Check its filter.' : ''}`,
    )
  const stubs = sequencesOf(calls.filter((call) => call.isStub))
  const places = placesOf(calls.filter((call) => !call.isStub)).map(sequencesOf)

  return (server) => {
    const declare = (declaration: Expectation<{}>, sequence: Call[]) => {
      declaration.named(sequence[0]!.label)
      for (const { response } of sequence) declaration.andRespond(response)
    }
    for (const sequence of stubs) declare(server.stub(sequence[0]!.matcher), sequence)
    for (const place of places) {
      server.inAnyOrder(() => {
        for (const sequence of place) declare(server.expect(sequence[0]!.matcher), sequence)
      })
    }
  }
}

function callReader(options: FromHarOptions): (entry: unknown, index: number) => Call[] {
  const { filter = '', ignore = [], ignoreOrigin = false, stubs = false, missingBodies = 'fail' } = options
  if (!Array.isArray(ignore)) refuse("fromHar()'s option ignore", 'a list', ignore)
  if (missingBodies !== 'fail' && missingBodies !== 'empty')
    refuse("fromHar()'s option missingBodies", "'fail' or 'empty'", missingBodies)
  if (!isRegExp(filter) && !/^(string|function)$/.test(typeof filter))
    refuse("fromHar()'s option filter", 'text, a RegExp or a function', filter)
  const isKept = (entry: HarEntry) =>
    typeof filter === 'function'
      ? filter(entry)
      : isRegExp(filter)
        ? entry.request.url.search(filter) >= 0
        : entry.request.url.includes(filter)
  const [plain, masked] = [new Volatile(ignore, false), new Volatile(ignore, true)]

  return (entry, index) => {
    const label = `HAR entry ${index + 1}`
    try {
      checkEntry(entry)
      if (!isReplayable(entry) || !isKept(entry)) return []
      const isResource = isPageResource(entry)
      // With no stub to name it, the browser loads it as usual.
      if (
        isResource &&
        (isBodyMissing(entry) ||
          entry.response.status <= 0 ||
          (entry.response.status === 304 && !entry.response.content?.text))
      )
        return []
      const start = startOf(entry)
      return [
        {
          ...expectedRequest(entry.request, entry._isMasked ? masked : plain, ignoreOrigin),
          response: recordedResponse(entry, { label, ignoreOrigin, missingBodies }),
          label,
          start,
          end: start + Math.max(Number(entry.time) || 0, 0),
          isStub: stubs || isResource,
        },
      ]
    } catch (error) {
      const { method = '', url = '' } = (entry as Partial<HarEntry> | null)?.request ?? {}
      const request = printable(`${method} ${url}`.trim())
      throw new TypeError(
        `fromHar() cannot use ${label}${request && ` (${request})`}: ${printable(messageOf(error)).replace(/\.$/, '')}.`,
        { cause: error },
      )
    }
  }
}

/** Calls that overlapped share a place in the order, and so does a run of one and the same call. */
function placesOf(calls: Call[]): Call[][] {
  const overlapping: Call[][] = []
  let end = -Infinity
  for (const call of calls) {
    if (call.start < end) overlapping.at(-1)!.push(call)
    else overlapping.push([call])
    end = Math.max(end, call.end)
  }
  const places: Call[][] = []
  let repeatedKey: string | undefined
  for (const group of overlapping) {
    const key = group.every((call) => call.key === group[0]!.key) ? group[0]!.key : undefined
    if (key !== undefined && key === repeatedKey) places.at(-1)!.push(...group)
    else places.push(group)
    repeatedKey = key
  }
  return places
}

function sequencesOf(calls: Call[]): Call[][] {
  return [...Map.groupBy(calls, ({ key }) => key).values()]
}
