import { refuse, requireOptions } from '../platform/arguments.ts'
import { isRegExp } from '../platform/type-tag.ts'
import { coreOf } from '../server/assemble.ts'
import type { Expectation } from '../server/expectation.ts'
import type { Scenario } from '../server/mock-server.ts'
import type { Call, CallOptions } from './calls.ts'
import { callsOf } from './calls.ts'
import type { HarEntry } from './format.ts'
import { byStart, stepsOf } from './order.ts'
import { readRecording } from './read.ts'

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
  /** What a request gets when its response's body was not saved whole. By default it fails, naming the entry. */
  missingBodies?: 'fail' | 'empty'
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
  const recording = readRecording(har)
  const calls = callsOf(recording, completed(options))
  if (calls.length === 0 && recording.entries.length > 0)
    throw new TypeError(
      `fromHar() kept none of the file's ${recording.entries.length} entries.${options.filter ? ' Check its filter.' : ''}`,
    )
  const isStub = (call: Call) => options.stubs || call.isResource
  const stubs = Map.groupBy(
    byStart(calls.filter(isStub)).map(({ call }) => call),
    ({ key }) => key,
  )
  const steps = stepsOf(calls.filter((call) => !isStub(call)))

  return (server) => {
    for (const run of stubs.values()) complete(server.stub(run[0]!.matcher), run)
    coreOf(server).state.declarations.overlapping((during) => {
      for (const { start, end, calls: run } of steps)
        during(start, end, () => complete(server.expect(run[0]!.matcher), run))
    })
  }
}

function complete(expectation: Expectation<{}>, run: readonly Call[]): void {
  expectation.named(run[0]!.label)
  for (const { replay } of run) expectation.andRespond(replay)
}

function completed(options: FromHarOptions): CallOptions {
  const { filter = '', ignore = [], ignoreOrigin = false, missingBodies = 'fail' } = options
  if (!Array.isArray(ignore)) refuse("fromHar()'s option ignore", 'a list', ignore)
  if (missingBodies !== 'fail' && missingBodies !== 'empty')
    refuse("fromHar()'s option missingBodies", "'fail' or 'empty'", missingBodies)
  return { isKept: testOf(filter), ignore, ignoreOrigin, missingBodies }
}

function testOf(filter: NonNullable<FromHarOptions['filter']>): (entry: HarEntry) => unknown {
  if (typeof filter === 'function') return filter
  if (isRegExp(filter)) return ({ request }) => request.url.search(filter) >= 0
  if (typeof filter !== 'string') refuse("fromHar()'s option filter", 'text, a RegExp or a function', filter)
  return ({ request }) => request.url.includes(filter)
}
