import type { RequestMatcher } from '../matchers/matcher.ts'
import { refuse, requireOptions } from '../platform/arguments.ts'
import type { MockRequest, PathParams } from '../request/request.ts'
import type { MockResponse } from '../responses/mock-response.ts'
import type { Scenario } from '../server/mock-server.ts'
import type { Contract } from '../traffic/settings.ts'
import { DocumentContract } from './contract.ts'
import type { Coverage, CoveredRequest } from './coverage.ts'
import { coverageOf } from './coverage.ts'
import type { Operation } from './document/operations.ts'
import type { RefLoader } from './document/read.ts'
import { documentError, readApi, usable } from './document/read.ts'
import type { ExampleOptions } from './examples/example.ts'
import { exampleResponse, usualStatus } from './examples/example.ts'
import { operationMatcher } from './matchers.ts'
import { Router } from './router.ts'
import { stubsOf } from './stubs.ts'

/** The options of `loadOpenApi()`. */
export interface OpenApiOptions {
  /** What stands before each path, in place of the paths of the document's `servers`. */
  basePath?: string
  /** Requests that are not for this API, and that the contract leaves alone. */
  ignore?: (request: MockRequest) => unknown
  /** Lets a request have query parameters that its operation does not declare. */
  allowUnknownQuery?: boolean
  /** A request must carry the credentials that its operation requires. Any value will do. */
  security?: boolean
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
  /** A response that meets the contract: the document's example if valid, or else one made from the schema. The status is its lowest by default. */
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
 * Reads a Swagger 2.0 document, or one of OpenAPI 3.0 to 3.2.
 * @param document JSON or YAML as text or bytes, or the parsed object.
 * @example const server = createMockServer({ contract: await loadOpenApi(await readFile('openapi.yaml')) })
 */
export async function loadOpenApi(
  document: string | Uint8Array | ArrayBuffer | object,
  options: OpenApiOptions = {},
): Promise<OpenApi> {
  requireOptions('loadOpenApi()', options, ['basePath', 'ignore', 'allowUnknownQuery', 'security', 'loadRef'])
  const { basePath, ignore = () => false, allowUnknownQuery = false, security = false, loadRef } = options
  for (const [name, value] of Object.entries({ ignore, loadRef }))
    if (value !== undefined && typeof value !== 'function')
      refuse(`loadOpenApi()'s option ${name}`, 'a function', value)
  if (typeof security !== 'boolean') refuse("loadOpenApi()'s option security", 'true or false', security)
  const api = await readApi(document, loadRef, { basePath, checksSecurity: security })
  const { operations, pathFaults } = api
  const checking = { isIgnored: ignore, allowsUnknownQuery: allowUnknownQuery }
  const router = new Router(operations)

  function named(where: string, id: string): Operation {
    const [method, path] = String(id).split(/ (.*)/s)
    const [operation, twin] = operations.filter(
      (each) => each.id === id || (each.path === path && each.method === method),
    )
    if (twin)
      throw new TypeError(
        `${where} cannot tell which operation is meant: the document has two named "${id}". Name it as '${twin.method} ${twin.path}'.`,
      )
    if (operation) return usable(where, operation)
    if (pathFaults.length > 0)
      throw documentError(where, `it has no operation "${id}" that can be read, and ${pathFaults[0]}`)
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
      operationMatcher(router, named('operation()', id), checking) as RequestMatcher<PathParams>,
    example(id, status, exampleOptions = {}) {
      requireOptions('example()', exampleOptions, ['name', 'mediaType'])
      const operation = named('example()', id)
      return exampleResponse(operation, status ?? usualStatus(operation), exampleOptions)
    },
    stubs: stubsOf(operations, router),
    coverage: (requests) => coverageOf(operations, router, requests),
  }
  const contract = new DocumentContract(api, router, checking) as unknown as Contract
  return Object.assign(contract, loaded)
}
