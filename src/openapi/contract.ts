import type { Difference } from '../matchers/values/difference.ts'
import { phrase } from '../matchers/values/difference.ts'
import type { BufferedRequest, MockRequest } from '../request/request.ts'
import type { ContractChecks } from '../traffic/settings.ts'
import { bodyBreaches, parameterBreaches, responseBreaches } from './breaches.ts'
import type { Description } from './operations.ts'
import type { Router } from './router.ts'

export function contractChecks(
  api: Description,
  router: Router,
  isIgnored: (request: MockRequest) => unknown,
  allowsUnknownQuery: boolean,
): ContractChecks {
  return {
    requestBreaches(request) {
      if (isIgnored(request)) return []
      const route = router.find(request)
      if (!route) return [noOperation(api, router, request)]
      const { operation, params } = route
      return [
        ...parameterBreaches(api, operation, request, params, allowsUnknownQuery),
        ...bodyBreaches(api, operation, request as BufferedRequest),
      ]
    },
    responseBreaches(request, response) {
      const route = isIgnored(request) ? undefined : router.find(request)
      return route ? responseBreaches(api, route.operation, response) : []
    },
  }
}

function noOperation({ operations }: Description, router: Router, { method, url }: MockRequest): Difference {
  const methods = new Set(router.routesAt(url).map(({ operation }) => operation.method))
  if (methods.size > 0)
    return { subject: 'method', expected: phrase([...methods].join(' or ')), received: method }
  const bases = [...new Set(operations.flatMap(({ basePaths }) => basePaths))]
  const hint = bases.some((base) => url.pathname.startsWith(`${base}/`))
    ? 'If this request is for another API, pass ignore to loadOpenApi().'
    : `The document's servers put its paths under ${bases.join(' or ')}. Pass basePath to loadOpenApi() to change that, or ignore if this request is for another API.`
  return {
    subject: 'URL',
    path: 'path',
    expected: phrase('a path that the contract declares'),
    received: url.pathname,
    hint,
  }
}
