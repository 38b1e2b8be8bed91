import { allOf, conjunctionOf } from '../matchers/logic.ts'
import type { Check, RequestMatcher, Scope } from '../matchers/matcher.ts'
import { toCheck } from '../matchers/matcher.ts'
import { method } from '../matchers/target.ts'
import type { Difference } from '../matchers/values/difference.ts'
import { compareText } from '../matchers/values/expected.ts'
import type { BufferedRequest } from '../request/request.ts'
import { bodyBreaches, parameterBreaches } from './breaches/exchange.ts'
import type { Operation } from './document/operations.ts'
import type { Router } from './router.ts'

/** An operation's path. The origin is free, unless the server has a `baseUrl`. */
class PathCheck implements Check {
  readonly description = 'URL'
  readonly target: NonNullable<Check['target']>
  readonly #router: Router
  readonly #operation: Operation

  constructor(router: Router, operation: Operation) {
    const { patterns } = operation
    const text = patterns[0]!.path
    this.target = patterns.length === 1 ? { text, pattern: () => patterns[0]! } : { text }
    this.#router = router
    this.#operation = operation
  }

  differences(request: BufferedRequest, { base }: Scope): Difference[] {
    const { url, headers } = request
    const inOrigin = base?.origin ? compareText('URL', 'origin', base.origin, url.origin) : []
    const route = this.#router.find({ method: this.#operation.method, url, headers })
    if (route?.operation === this.#operation) {
      request.params = { ...route.params }
      return inOrigin
    }
    const hint = route && `That path belongs to the operation ${route.operation.id}.`
    return [
      ...inOrigin,
      { subject: 'URL', path: 'path', expected: this.target.text, received: url.pathname, hint },
    ]
  }
}

const methodChecks = new Map<string, Check>()

/** The check of an operation's method and path. */
export function routeCheck(router: Router, operation: Operation): Check {
  if (!methodChecks.has(operation.method))
    methodChecks.set(operation.method, toCheck('An operation', method(operation.method)))
  return conjunctionOf(
    [methodChecks.get(operation.method)!, new PathCheck(router, operation)],
    'method and URL',
  )
}

export function operationMatcher(
  router: Router,
  operation: Operation,
  options: { allowsUnknownQuery: boolean },
): RequestMatcher {
  const terms = operation.terms()
  const parameters: Check = {
    description: `the parameters of ${operation.id}`,
    differences: (request) => parameterBreaches(terms, request, request.params, options),
  }
  const body: Check = {
    description: `the body of ${operation.id}`,
    readsBody: true,
    differences: (request) => bodyBreaches(terms, request),
  }
  return allOf(routeCheck(router, operation), parameters, body)
}
