import { Declaration } from '../expectations/declaration.ts'
import type { Order } from '../expectations/sequence.ts'
import { HOLDS_UP } from '../expectations/sequence.ts'
import { parseUrlPattern } from '../formats/url/pattern.ts'
import type { Matcher } from '../matchers/matcher.ts'
import { toCheck } from '../matchers/matcher.ts'
import { refuse, requireInteger, requireOptions } from '../platform/arguments.ts'
import type { Limits } from '../request/limits.ts'
import { DEFAULT_LIMITS } from '../request/limits.ts'
import type { Contract, ContractChecks, Settings } from '../traffic/settings.ts'

/** The options of `createMockServer()`. */
export interface MockServerOptions {
  /** `'ordered'` by default. */
  order?: Order | undefined
  /** What a URL pattern that is only a path is put under. Without it, such a pattern matches any origin. */
  baseUrl?: string | URL | undefined
  /** Requests that match one of these go to the real network, unless a `never()` expectation matches too. */
  passthrough?: readonly Matcher[] | undefined
  limits?: Partial<Limits> | undefined
  /** Holds every request and every mocked response to an API contract, from `loadOpenApi()`. */
  contract?: Contract | undefined
  /** Closes the defaults under which a wrong test can pass, such as an undeclared form post in a page. */
  airtight?: boolean | undefined
}

export function settingsFrom(options: MockServerOptions): Settings {
  requireOptions('createMockServer()', options, [
    'order',
    'baseUrl',
    'passthrough',
    'limits',
    'contract',
    'airtight',
  ])
  const { order = 'ordered', passthrough = [], limits: given = {}, airtight: isAirtight = false } = options
  if (typeof isAirtight !== 'boolean') refuse('The option airtight', 'true or false', isAirtight)
  if (!Object.hasOwn(HOLDS_UP, order)) refuse('The option order', "'ordered', 'strict' or 'unordered'", order)
  if (!Array.isArray(passthrough)) refuse('The option passthrough', 'a list of matchers', passthrough)

  requireOptions('The option limits', given, Object.keys(DEFAULT_LIMITS))
  const limits = { ...DEFAULT_LIMITS }
  for (const [name, limit] of Object.entries(given) as Array<[keyof Limits, number | undefined]>) {
    if (limit !== undefined && limit !== Infinity) requireInteger(`limits.${name}`, limit, 1)
    limits[name] = limit ?? limits[name]
  }

  const baseUrl = options.baseUrl === undefined ? undefined : String(options.baseUrl)
  if (baseUrl !== undefined && !/^(https?:\/\/|\/)[^?#]*$/i.test(baseUrl)) {
    refuse('The option baseUrl', 'an http(s) URL or an absolute path, with no query', baseUrl)
  }
  const base = baseUrl === undefined ? undefined : parseUrlPattern(baseUrl, true)

  const contract = options.contract as ContractChecks | undefined
  if (contract !== undefined && typeof contract?.requestBreaches !== 'function') {
    refuse('The option contract', 'the awaited result of loadOpenApi()', contract)
  }
  const declarations = passthrough.map(
    (matcher) => new Declaration(toCheck('The option passthrough', matcher), { base, isAirtight, limits }),
  )
  return { order, baseUrl, base, passthrough: declarations, limits, contract, isAirtight, isLenient: false }
}
