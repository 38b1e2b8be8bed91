import type { Declaration } from '../expectations/declaration.ts'
import type { Declarations } from '../expectations/declarations.ts'
import type { BufferedRequest } from '../request/request.ts'

/** How many declarations each way of finding them may add to a short list. */
const SHARE = 16

/** Declarations by the words and numbers in their URLs. */
class WordIndex {
  readonly #byWord = new Map<string, Declaration[]>()
  readonly #filed = new WeakSet<Declaration>()

  /** Costs only as much as the list has grown since the last call. */
  update(list: readonly Declaration[]): void {
    const start = list.findLastIndex((declaration) => this.#filed.has(declaration)) + 1
    for (const declaration of list.slice(start)) {
      this.#filed.add(declaration)
      for (const word of wordsIn(declaration.checks.find((check) => check.target)?.target?.text ?? '')) {
        if (!this.#byWord.get(word)?.push(declaration)) this.#byWord.set(word, [declaration])
      }
    }
  }

  /** Those that share the URL's rarest words. */
  near(url: URL): Declaration[] {
    return [...wordsIn(url.pathname + url.search)]
      .map((word) => this.#byWord.get(word) ?? [])
      .toSorted((a, b) => a.length - b.length)
      .flatMap((declarations) => declarations.slice(0, SHARE))
      .slice(0, SHARE)
  }
}

function wordsIn(url: string): Set<string> {
  return new Set(url.toLowerCase().match(/[a-z]+|\d+/g))
}

const indexes = /* @__PURE__ */ new WeakMap<Declarations, WordIndex>()

/** Every declaration that a request could have been meant for, in order of precedence. */
export function allCandidates({ expectations, stubs }: Declarations): Declaration[] {
  return [...expectations, ...stubs.toReversed()].filter(isCandidate)
}

/** The likeliest of them, at a cost that does not grow with the number of others. */
export function likelyCandidates(
  declarations: Declarations,
  request: BufferedRequest,
  isWanted: (declaration: Declaration) => boolean,
): Declaration[] {
  const { expectations, stubs } = declarations
  if (expectations.length + stubs.length <= SHARE) return allCandidates(declarations)
  const index = indexes.get(declarations) ?? new WordIndex()
  indexes.set(declarations, index)
  index.update(expectations)
  index.update(stubs)
  const fitting: Declaration[] = []
  for (const declaration of declarations.candidatesFor(request)) {
    if (fitting.length < SHARE || isWanted(declaration)) fitting.push(declaration)
    if (fitting.length === 2 * SHARE) break
  }
  const likely = new Set([...fitting, ...index.near(request.url)])
  const rank = ({ isStub, number }: Declaration) => (isStub ? Number.MAX_SAFE_INTEGER - number : number)
  return [...likely].filter(isCandidate).toSorted((a, b) => rank(a) - rank(b))
}

function isCandidate({ forbids, isRemoved }: Declaration): boolean {
  return !forbids && !isRemoved
}
