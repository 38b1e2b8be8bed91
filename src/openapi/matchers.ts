import { allOf } from '../matchers/logic.ts'
import type { Check, RequestMatcher, Scope } from '../matchers/matcher.ts'
import { method } from '../matchers/target.ts'
import type { Difference } from '../matchers/values/difference.ts'
import { compareText } from '../matchers/values/expected.ts'
import type { BufferedRequest } from '../request/request.ts'
import { bodyBreaches, parameterBreaches } from './breaches.ts'
import type { Description, Operation } from './operations.ts'
import type { Router } from './router.ts'
import { patternsOf } from './router.ts'

/** The operation's method and path. The origin is free, unless the server has a `baseUrl`. */
export function routeMatcher(router: Router, operation: Operation): RequestMatcher {
  const patterns = patternsOf(operation)
  const { path } = patterns[0]!
  const pathDifferences = (request: BufferedRequest): Difference[] => {
    const route = router.find({ method: operation.method, url: request.url })
    if (route?.operation === operation) {
      request.params = route.params
      return []
    }
    const hint = route && `That path belongs to the operation ${route.operation.id}.`
    return [{ subject: 'URL', path: 'path', expected: path, received: request.url.pathname, hint }]
  }
  const url: Check = {
    description: 'URL',
    target: { text: path, ...(patterns.length === 1 && { pattern: () => patterns[0]! }) },
    differences: (request, { base }: Scope) => [
      ...(base?.origin ? compareText('URL', 'origin', base.origin, request.url.origin) : []),
      ...pathDifferences(request),
    ],
  }
  return allOf(method(operation.method), url)
}

export function operationMatcher(
  api: Description,
  router: Router,
  operation: Operation,
  allowsUnknownQuery: boolean,
): RequestMatcher {
  const parameters: Check = {
    description: `the parameters of ${operation.id}`,
    differences: (request) => parameterBreaches(api, operation, request, request.params, allowsUnknownQuery),
  }
  const body: Check = {
    description: `the body of ${operation.id}`,
    readsBody: true,
    differences: (request) => bodyBreaches(api, operation, request),
  }
  return allOf(routeMatcher(router, operation), parameters, body)
}
