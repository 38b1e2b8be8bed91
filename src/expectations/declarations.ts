import type { Steps } from '../platform/maybe-async.ts'
import type { BufferedRequest } from '../request/request.ts'
import type { Choice, Failed, NeedsBody } from './choice.ts'
import { failed, obstacleIn } from './choice.ts'
import type { Declaration } from './declaration.ts'
import { countDeclaration } from './declared-so-far.ts'
import type { JudgedRequest } from './fit.ts'
import type { Subjects } from './naming.ts'
import { names } from './naming.ts'
import { PathIndex } from './path-index.ts'
import type { During, Order } from './sequence.ts'
import { Sequence } from './sequence.ts'

/** The expectations and stubs of a server, and the choice of the one that takes a request. */
export class Declarations {
  readonly order: Order
  /** One of them has had a matcher that can take a batch apart. */
  maySplitBatches = false
  readonly #sequence: Sequence
  readonly #expectations = new PathIndex('earliest first')
  readonly #stubs = new PathIndex('latest first')
  /** The `never()` expectations, which are among the others too. */
  readonly #forbidding = new PathIndex('earliest first')
  /** Until an expectation does, a message goes straight to the stubs. */
  #expectsMessages = false
  #adopted: ReadonlySet<Declaration> | undefined

  constructor(order: Order) {
    this.order = order
    this.#sequence = new Sequence(order)
  }

  get expectations(): readonly Declaration[] {
    return this.#expectations.declarations
  }

  get stubs(): readonly Declaration[] {
    return this.#stubs.declarations
  }

  get isSatisfied(): boolean {
    return this.expectations.every(({ calls, min }) => calls >= min)
  }

  add(declaration: Declaration): void {
    countDeclaration()
    declaration.number = this.#indexOf(declaration).lastNumber + 1
    this.#file(declaration)
    if (!declaration.isStub) this.#sequence.add(declaration)
  }

  /** Takes over the declarations of an earlier state, with their numbers and places, and with no calls. */
  adopt(declarations: readonly Declaration[]): void {
    this.#adopted = new Set(declarations)
    for (const declaration of declarations) {
      declaration.forgetCalls()
      declaration.isRemoved = false
      this.#file(declaration)
    }
    this.#sequence.adopt(this.expectations)
  }

  hasAdopted(declaration: Declaration): boolean {
    return this.#adopted?.has(declaration) === true
  }

  remove(declaration: Declaration): void {
    declaration.isRemoved = true
    this.#indexOf(declaration).noteRemoval()
  }

  /** Expectations added while `declare` runs share one place in the order. */
  group(declare: () => void): void {
    this.#sequence.group(declare)
  }

  /** A group in which an expectation waits only for those whose time ended before its own began. */
  overlapping(declareAll: (during: During) => void): void {
    this.#sequence.overlapping(declareAll)
  }

  /** Call after adding to a declaration. Costs nothing until a request has been tried against it. */
  noteChange(declaration: Declaration): void {
    this.#noteMatchers(declaration)
    if (declaration.isFiled) this.reconsider()
  }

  /** Call after changing what requests have already been tried against. */
  reconsider(): void {
    this.#sequence.reconsider()
    for (const index of [this.#expectations, this.#stubs, this.#forbidding]) index.invalidate()
  }

  /** The expectations and then the stubs whose URL pattern could fit, spent or not. */
  *candidatesFor(request: BufferedRequest): Generator<Declaration> {
    yield* this.#expectations.all(request)
    yield* this.#stubs.all(request)
  }

  /** The `never()` expectations whose URL pattern could fit. */
  forbiddingFor(request: BufferedRequest): Iterable<Declaration> {
    return this.#forbidding.all(request)
  }

  /** Whether an expectation or stub is meant for the request: it names the URL, and accepts the `subjects`. */
  names(request: BufferedRequest, subjects: Subjects): boolean {
    return [...this.candidatesFor(request)].some((each) => names(request, each.checks, each, subjects))
  }

  /** Whether a declaration with `webSocket()` or `message()` in it names the handshake's URL, or forbids on any. */
  namesSocket(handshake: BufferedRequest): boolean {
    return this.candidatesFor(handshake).some((each) => {
      const { checks, forbids } = each
      if (!checks.some((check) => check.isForSockets)) return false
      return (forbids && !checks.some((check) => check.target)) || names(handshake, checks, each, [])
    })
  }

  /** Changes no count: the caller takes the call, before any other request is chosen for. */
  *choose(request: JudgedRequest): Steps<Choice> {
    if (request.webSocket !== 'message' || this.#expectsMessages) {
      const choice = (yield* this.#chooseUnspent(request)) ?? (yield* this.#findSpent(request))
      if (choice) return choice
    }
    for (const declaration of this.#stubs.possible(request, 'unspent')) {
      const fit = yield* declaration.fit(request)
      if (fit.type === 'match') return { type: 'chosen', declaration }
      const obstacle = obstacleIn(fit, declaration)
      if (obstacle) return obstacle
    }
    return failed({ kind: 'unexpected' })
  }

  /** What the `never()` expectations alone make of a request. Undefined when they let it be. */
  *forbid(request: JudgedRequest): Steps<Failed | NeedsBody | undefined> {
    for (const declaration of this.forbiddingFor(request)) {
      const fit = yield* declaration.fit(request)
      if (fit.type === 'match') return failed({ kind: 'forbidden', declaration })
      const obstacle = obstacleIn(fit, declaration)
      if (obstacle) return obstacle
    }
    return undefined
  }

  *#chooseUnspent(request: JudgedRequest): Steps<Choice | undefined> {
    let tooEarly: Failed | undefined
    for (const declaration of this.#expectations.possible(request, 'unspent')) {
      const waitingFor = this.#sequence.blockerOf(declaration)
      if (waitingFor && tooEarly) continue
      const fit = yield* declaration.fit(request)
      const obstacle = obstacleIn(fit, declaration)
      if (obstacle) return obstacle
      if (fit.type !== 'match') continue
      if (declaration.forbids) return failed({ kind: 'forbidden', declaration })
      if (!waitingFor) return { type: 'chosen', declaration }
      tooEarly = failed({ kind: 'out-of-order', declaration, waitingFor, waitingForCalls: waitingFor.calls })
    }
    return tooEarly
  }

  *#findSpent(request: JudgedRequest): Steps<Choice | undefined> {
    for (const declaration of this.#expectations.possible(request, 'all')) {
      if (!declaration.isSpent) continue
      const fit = yield* declaration.fit(request)
      const ending =
        fit.type === 'match' ? failed({ kind: 'exhausted', declaration }) : obstacleIn(fit, declaration)
      if (ending) return ending
    }
    return undefined
  }

  #indexOf(declaration: Declaration): PathIndex {
    return declaration.isStub ? this.#stubs : this.#expectations
  }

  #file(declaration: Declaration): void {
    this.#indexOf(declaration).add(declaration)
    this.#noteMatchers(declaration)
    if (declaration.forbids) this.#forbidding.add(declaration)
  }

  #noteMatchers({ batchOf, seesMessages, isStub }: Declaration): void {
    this.maySplitBatches ||= batchOf !== undefined
    this.#expectsMessages ||= seesMessages && !isStub
  }
}
