import { pathSegments } from '../formats/url/percent-decode.ts'
import type { Template } from '../formats/url/template.ts'
import { matchTemplate } from '../formats/url/template.ts'
import type { PathParams } from '../request/request.ts'
import type { Operation } from './document/operations.ts'
import { fitOfMarks } from './document/path-marks.ts'

export interface Route {
  readonly operation: Operation
  readonly params: PathParams
}

/** Finds a request's operation. `/orders/latest` goes before `/orders/{id}`, wherever each is declared. */
export class Router {
  readonly #operations: readonly Operation[]
  /** One request is routed by its matcher, and then twice by the contract. */
  #latest: { pathname: string; routes: Route[] } | undefined

  constructor(operations: readonly Operation[]) {
    this.#operations = operations
  }

  /** The operations at a URL's path, whatever their methods, with the most specific first. */
  routesAt({ pathname }: URL): readonly Route[] {
    if (this.#latest?.pathname !== pathname)
      this.#latest = { pathname, routes: this.#search(pathSegments(pathname)) }
    return this.#latest.routes
  }

  /** An operation whose path has marks that the request lacks is chosen only if it has no rival. */
  find(request: { method: string; url: URL; headers?: Headers }): Route | undefined {
    const routes = this.routesAt(request.url).filter(({ operation }) => operation.method === request.method)
    if (routes.length < 2) return routes[0]
    const fits = routes.map(({ operation }) => fitOfMarks(operation.path, request))
    const best = Math.max(...fits)
    return best < 0 ? undefined : routes[fits.indexOf(best)]
  }

  #search(sent: string[]): Route[] {
    const isOtherLiteral = (segment: Template, index: number) =>
      typeof segment === 'string' && segment !== sent[index]
    const found: Array<Route & { rank: string }> = []
    for (const operation of this.#operations) {
      for (const { segments } of operation.patterns) {
        if (segments.length !== sent.length || segments.some(isOtherLiteral)) continue
        const params: PathParams = {}
        if (segments.every((segment, index) => matchTemplate(segment, sent[index]!, params)))
          found.push({ operation, params, rank: segments.map(rankOf).join('') })
      }
    }
    return found.toSorted((a, b) => Number(a.rank > b.rank) - Number(a.rank < b.rank))
  }
}

function rankOf(segment: Template): number {
  if (typeof segment === 'string') return 0
  return segment.literals.some(Boolean) ? 1 : 2
}
