import type { Difference } from '../matchers/values/difference.ts'
import { phrase } from '../matchers/values/difference.ts'
import { messageOf } from '../platform/errors.ts'
import type { BufferedRequest, MockRequest } from '../request/request.ts'
import type { RecordedResponse } from '../traffic/recorded-request.ts'
import type { ContractChecks } from '../traffic/settings.ts'
import { bodyBreaches, parameterBreaches, responseBreaches } from './breaches/exchange.ts'
import type { Description, Operation, Terms } from './document/operations.ts'
import type { Router } from './router.ts'

interface CheckOptions {
  readonly isIgnored: (request: MockRequest) => unknown
  readonly allowsUnknownQuery: boolean
}

/** A class, since Storybook copies and merges a plain object that is among a story's parameters. */
export class DocumentContract implements ContractChecks {
  readonly #api: Description
  readonly #router: Router
  readonly #options: CheckOptions

  constructor(api: Description, router: Router, options: CheckOptions) {
    this.#api = api
    this.#router = router
    this.#options = options
  }

  requestBreaches(request: MockRequest): Difference[] {
    if (this.#options.isIgnored(request)) return []
    const route = this.#router.find(request)
    if (!route) return [noOperation(this.#api, this.#router, request)]
    const terms = termsOrFault(route.operation)
    if ('subject' in terms) return [terms]
    return [
      ...parameterBreaches(terms, request, route.params, this.#options),
      ...bodyBreaches(terms, request as BufferedRequest),
    ]
  }

  responseBreaches(request: MockRequest, response: RecordedResponse): Difference[] {
    const operation = this.#options.isIgnored(request) ? undefined : this.#router.find(request)?.operation
    // A fault of the document was told with the request.
    if (!operation || 'subject' in termsOrFault(operation)) return []
    return responseBreaches(operation, response)
  }
}

function termsOrFault(operation: Operation): Terms | Difference {
  try {
    return operation.terms()
  } catch (error) {
    return {
      subject: 'operation',
      path: operation.id,
      expected: phrase('one that can be checked'),
      received: phrase('a fault in the document'),
      hint: `The request cannot be checked: ${messageOf(error)}. Correct the document, or pass ignore to loadOpenApi().`,
      isUnknown: true,
    }
  }
}

function noOperation(
  { operations, pathFaults }: Description,
  router: Router,
  { method, url }: MockRequest,
): Difference {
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
    hint: pathFaults.length > 0 ? `Part of the document cannot be read: ${pathFaults[0]}. ${hint}` : hint,
  }
}
