import type { UrlPattern } from '../formats/url/pattern.ts'
import { pathSegments, percentDecode } from '../formats/url/percent-decode.ts'
import type { Template } from '../formats/url/template.ts'
import { matchTemplate, parseTemplate } from '../formats/url/template.ts'
import type { PathParams } from '../request/request.ts'
import type { Operation } from './operations.ts'

export interface Route {
  readonly operation: Operation
  readonly params: PathParams
}

/** An operation's path under each of its servers, on any origin. */
export function patternsOf({ basePaths, path }: Operation): UrlPattern[] {
  return basePaths.map((base) => ({
    origin: undefined,
    segments: (base + path).slice(1).split('/').map(templateOf),
    takesRest: false,
    query: undefined,
    path: base + path,
  }))
}

/** Unlike in a URL pattern, any text can be a name, and only braces are special. */
function templateOf(source: string): Template {
  return parseTemplate(source, percentDecode, /\{([^{}]+)\}/)
}

/** Finds a request's operation. `/orders/latest` goes before `/orders/{id}`, wherever each is declared. */
export class Router {
  readonly #byLength: Map<number, Array<{ operation: Operation; segments: readonly Template[] }>>

  constructor(operations: readonly Operation[]) {
    const rankOf = (segment: Template) =>
      typeof segment === 'string' ? 'a' : segment.literals.some(Boolean) ? 'b' : 'c'
    const paths = operations
      .flatMap((operation) =>
        patternsOf(operation).map(({ segments }) => ({
          operation,
          segments,
          rank: segments.map(rankOf).join(''),
        })),
      )
      .toSorted((a, b) => a.rank.localeCompare(b.rank))
    this.#byLength = Map.groupBy(paths, ({ segments }) => segments.length)
  }

  /** The operations at a URL's path, whatever their methods, with the most specific first. */
  routesAt({ pathname }: URL): Route[] {
    const sent = pathSegments(pathname)
    return (this.#byLength.get(sent.length) ?? []).flatMap(({ operation, segments }) => {
      const params: PathParams = {}
      return segments.every((segment, index) => matchTemplate(segment, sent[index]!, params))
        ? { operation, params }
        : []
    })
  }

  find({ method, url }: { method: string; url: URL }): Route | undefined {
    return this.routesAt(url).find(({ operation }) => operation.method === method)
  }
}
