import { decodeFields } from '../formats/url/percent-decode.ts'
import type { BufferedRequest } from '../request/request.ts'
import type { Declaration } from './declaration.ts'

interface Bucket {
  readonly declarations: Declaration[]
  /** Every declaration before this index is spent. */
  firstLive: number
}

/** A step in a tree of path segments. */
class Branch {
  literals: Map<string, Branch> | undefined
  placeholder: Branch | undefined
  /** Patterns that end here with no literal query. */
  end: Bucket | undefined
  /** The others that end here, by their query. */
  queries: Map<string, Bucket> | undefined
  /** Patterns that take anything from here on. At the root, also the declarations with no pattern. */
  rest: Bucket | undefined
}

/** Finds the few declarations that may match a request, at a cost that does not grow with the number of others. */
export class PathIndex {
  readonly declarations: Declaration[] = []
  readonly #latestFirst: boolean
  #root = new Branch()
  // Declarations are filed at the next request, when `andExpect` has had its chance to give them a URL.
  #filed = 0

  constructor(latestFirst: boolean) {
    this.#latestFirst = latestFirst
  }

  /** Files every declaration anew, after one has changed. */
  invalidate(): void {
    this.#root = new Branch()
    this.#filed = 0
  }

  /** In order of precedence. With `skipSpent`, a long used-up run of declarations on one URL costs nothing. */
  *candidates(request: BufferedRequest, skipSpent: boolean): Generator<Declaration> {
    while (this.#filed < this.declarations.length) this.#file(this.declarations[this.#filed++]!)
    const buckets: Bucket[] = []
    collect(this.#root, request, 0, buckets)
    const cursors = buckets.map((bucket) => {
      while (bucket.declarations[bucket.firstLive]?.isSpent) bucket.firstLive++
      return this.#latestFirst ? bucket.declarations.length - 1 : skipSpent ? bucket.firstLive : 0
    })
    const step = this.#latestFirst ? -1 : 1
    for (;;) {
      let next: Declaration | undefined
      let from = 0
      for (let index = 0; index < buckets.length; index++) {
        const declaration = cursors[index]! < 0 ? undefined : buckets[index]!.declarations[cursors[index]!]
        if (declaration && (!next || (next.number - declaration.number) * step > 0))
          [next, from] = [declaration, index]
      }
      if (!next) return
      cursors[from]! += step
      yield next
    }
  }

  #file(declaration: Declaration): void {
    const pattern = declaration.ignoresMatrix ? undefined : declaration.pattern
    let branch = this.#root
    for (const segment of pattern?.segments ?? []) {
      branch =
        typeof segment === 'string'
          ? obtain((branch.literals ??= new Map()), segment, new Branch())
          : (branch.placeholder ??= new Branch())
    }
    const empty: Bucket = { declarations: [], firstLive: 0 }
    const key = queryKey(pattern?.query)
    const bucket =
      !pattern || pattern.takesRest
        ? (branch.rest ??= empty)
        : key
          ? obtain((branch.queries ??= new Map()), key, empty)
          : (branch.end ??= empty)
    bucket.declarations.push(declaration)
  }
}

function collect(branch: Branch, request: BufferedRequest, depth: number, buckets: Bucket[]): void {
  if (branch.rest) buckets.push(branch.rest)
  const segment = request.segments[depth]
  if (segment !== undefined) {
    const literal = branch.literals?.get(segment)
    if (literal) collect(literal, request, depth + 1, buckets)
    if (branch.placeholder) collect(branch.placeholder, request, depth + 1, buckets)
  } else {
    if (branch.end) buckets.push(branch.end)
    const sameQuery = branch.queries?.get(queryKey(decodeFields(request.url.search.slice(1))))
    if (sameQuery) buckets.push(sameQuery)
  }
}

function queryKey(query: ReadonlyMap<string, readonly unknown[]> | undefined): string {
  const fields = [...(query ?? [])].flatMap(([name, values]) => values.map((value) => [name, value]))
  if (!query || fields.some(([, value]) => typeof value !== 'string')) return ''
  return `?${fields
    .map((field) => JSON.stringify(field))
    .toSorted()
    .join()}`
}

function obtain<T>(map: Map<string, T>, key: string, fresh: T): T {
  if (!map.has(key)) map.set(key, fresh)
  return map.get(key)!
}
