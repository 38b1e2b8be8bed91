import type { RequestMatcher } from '../matchers/matcher.ts'
import { refuse, requireOptions } from '../platform/arguments.ts'
import type { MockRequest, PathParams } from '../request/request.ts'
import type { MockResponse } from '../responses/mock-response.ts'
import type { Scenario } from '../server/mock-server.ts'
import type { Contract } from '../traffic/settings.ts'
import { contractChecks } from './contract.ts'
import type { Coverage, CoveredRequest } from './coverage.ts'
import { coverageOf } from './coverage.ts'
import type { ExampleOptions } from './example.ts'
import { exampleResponse, usualStatus } from './example.ts'
import { operationMatcher, routeMatcher } from './matchers.ts'
import type { Operation } from './operations.ts'
import type { RefLoader } from './read.ts'
import { readApi } from './read.ts'
import { Router } from './router.ts'

/** The options of `loadOpenApi()`. */
export interface OpenApiOptions {
  /** What stands before each path, in place of the paths of the document's `servers`. */
  basePath?: string
  /** Requests that are not for this API, and that the contract leaves alone. */
  ignore?: (request: MockRequest) => unknown
  /** Lets a request have query parameters that its operation does not declare. */
  allowUnknownQuery?: boolean
  /**
   * Gives the document that a `$ref` names, by its URL or its path from the main document. Without this, such a `$ref` is an error.
   * @example loadRef: (path) => readFile(join('specs', path))
   */
  loadRef?: RefLoader
}

/** An OpenAPI document as matchers and responses. As `createMockServer({ contract })`, it checks all traffic. */
export interface OpenApi extends Contract {
  /**
   * Matches an operation's method, path, parameters and body. One with no operationId goes by `'GET /path'`.
   * @example server.expect(api.operation('createOrder')).andRespond(api.example('createOrder', 201))
   */
  operation(this: void, operationId: string): RequestMatcher<PathParams>
  /** A response from the operation's examples, or else from its schema. The status is its lowest by default. */
  example(this: void, operationId: string, status?: number, options?: ExampleOptions): MockResponse
  /** A scenario that answers every operation with its example. */
  readonly stubs: Scenario
  /**
   * Every declared operation and status, with how often these requests exercised it.
   * @example console.log(api.coverage(server.requests).table)
   */
  coverage(this: void, requests: Iterable<CoveredRequest>): Coverage
}

/**
 * Reads an OpenAPI 3.0 or 3.1 document.
 * @param document JSON or YAML as text or bytes, or the parsed object.
 * @example const server = createMockServer({ contract: await loadOpenApi(await readFile('openapi.yaml')) })
 */
export async function loadOpenApi(
  document: string | Uint8Array | ArrayBuffer | object,
  options: OpenApiOptions = {},
): Promise<OpenApi> {
  requireOptions('loadOpenApi()', options, ['basePath', 'ignore', 'allowUnknownQuery', 'loadRef'])
  const { basePath, ignore = () => false, allowUnknownQuery = false, loadRef } = options
  for (const [name, value] of Object.entries({ ignore, loadRef }))
    if (value !== undefined && typeof value !== 'function')
      refuse(`loadOpenApi()'s option ${name}`, 'a function', value)
  const api = await readApi(document, basePath, loadRef)
  const { operations, responseSchemas } = api
  const router = new Router(operations)

  function named(where: string, id: string): Operation {
    const [operation, twin] = operations.filter(
      (each) => each.id === id || `${each.method} ${each.path}` === id,
    )
    if (twin)
      throw new TypeError(
        `${where} cannot tell which operation is meant: the document has two named "${id}". Name it as '${twin.method} ${twin.path}'.`,
      )
    if (operation) return operation
    const start = String(id).slice(0, 4).toLowerCase()
    const ids = operations
      .map((each) => each.id)
      .toSorted(
        (a, b) => Number(b.toLowerCase().startsWith(start)) - Number(a.toLowerCase().startsWith(start)),
      )
    return refuse(
      where,
      `one of the document's operations (${ids.slice(0, 12).join(', ')}${ids.length > 12 ? ', …' : ''})`,
      id,
    )
  }

  const loaded: Omit<OpenApi, keyof Contract> = {
    operation: (id) =>
      operationMatcher(
        api,
        router,
        named('operation()', id),
        allowUnknownQuery,
      ) as RequestMatcher<PathParams>,
    example(id, status, exampleOptions = {}) {
      requireOptions('example()', exampleOptions, ['name', 'mediaType'])
      const operation = named('example()', id)
      return exampleResponse(responseSchemas, operation, status ?? usualStatus(operation), exampleOptions)
    },
    stubs(server) {
      for (const operation of operations) {
        // Made when first asked for, so that one schema with no sample does not spoil all the others.
        let example: MockResponse | undefined
        server
          .stub(routeMatcher(router, operation))
          .named(operation.id)
          .andRespond(
            () => (example ??= exampleResponse(responseSchemas, operation, usualStatus(operation), {})),
          )
      }
    },
    coverage: (requests) => coverageOf(operations, router, requests),
  }
  // Not a plain object, which Storybook would copy and merge when it is among a story's parameters.
  return Object.assign(Object.create(contractChecks(api, router, ignore, allowUnknownQuery)), loaded)
}
