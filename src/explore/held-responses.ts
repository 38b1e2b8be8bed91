import type { Declaration } from '../expectations/declaration.ts'
import { now } from '../platform/clock.ts'
import type { ReplyCreator } from '../responses/reply.ts'
import type { Call } from '../traffic/call.ts'
import type { RecordedRequest } from '../traffic/recorded-request.ts'
import type { Served, Verdict } from '../traffic/verdict.ts'

/** A call as a run sees it. */
export interface Sighting {
  /**
   * The same in every run that makes this request. Apps put times and IDs in headers and bodies, so those
   * count only through the declaration that they matched.
   */
  readonly key: string
  /** The key, and how many calls with that key came before. */
  readonly id: string
  /** From 0, in call order. */
  readonly position: number
  readonly method: string
  readonly url: URL
  readonly takenBy: Declaration | undefined
  /** An expectation took it, and it is the first such of its batch. */
  readonly getsFaults: boolean
  /** Any number of these may come, as with polling. */
  readonly isBackground: boolean
  readonly isRepeat: boolean
}

/** A repeat of a background request. How many of those come may depend on the clock. */
export function isPoll({ isBackground, isRepeat }: Sighting): boolean {
  return isBackground && isRepeat
}

export interface HeldResponse extends Sighting {
  /** False while the test itself holds it, by `delay`, `after` or `withHang`. */
  isReady: boolean
  readonly letGo: () => void
  readonly released: Promise<void>
}

export interface PlantedFault {
  readonly id: string
  readonly create: ReplyCreator
}

/** A poll on a timer can outpace us. Past this many held copies of it, further ones go with the latest. */
const HELD_REPEATS = 8

/** Stands between one run's verdicts and its responses, and holds each response until it is let go. */
export class HeldResponses {
  /** Every call so far, in order. */
  readonly sightings: Sighting[] = []
  /** In call order. */
  held: HeldResponse[] = []
  readonly arrivals: Sighting[] = []
  /** When the app last did something other than poll. */
  lastProgressAt = now()
  /** Counts what keeps the app from being quiet. */
  activity = 0
  /** The request that got the fault. */
  faulted: RecordedRequest | undefined
  /** Once the test has ended, further background traffic is not waited for. */
  ignoresBackground = false
  readonly #fault: PlantedFault | undefined
  readonly #onChange: () => void
  readonly #counts = new Map<string, number>()
  /** A batch's operations reach the app as one response, so they are held and faulted as one. */
  readonly #heldBatches = new Map<RecordedRequest, HeldResponse>()
  readonly #expectedBatches = new Set<RecordedRequest>()

  constructor(fault: PlantedFault | undefined, onChange: () => void) {
    this.#fault = fault
    this.#onChange = onChange
  }

  get ready(): HeldResponse[] {
    return this.held.filter(({ isReady }) => isReady)
  }

  /** What `ServerState.alterVerdict` is set to. */
  readonly alterVerdict = (verdict: Verdict, call: Call): Verdict => {
    if (!('respond' in verdict)) return verdict
    const sighting = this.#sight(call, verdict)
    if (sighting.isBackground && this.ignoresBackground)
      return { ...verdict, respond: () => new Promise(() => {}) }
    const served = this.#withFault(verdict, sighting, call)
    const response = this.#hold(sighting, call)
    const respond: Served['respond'] = async () => {
      const made = await served.respond(call)
      response.isReady = true
      this.#note(sighting)
      await response.released
      return made
    }
    return { ...served, respond }
  }

  letGo(response: HeldResponse): void {
    this.#forget(response)
    this.arrivals.push(response)
    this.#note(response)
    response.letGo()
  }

  #sight({ request: { method, url, batch } }: Call, verdict: Served): Sighting {
    const declaration = verdict.type === 'taken' ? verdict.declaration : undefined
    // Without the port, which differs where each run starts a server.
    const key = `${method} ${url.hostname}${url.pathname}${url.search} ${declaration?.kind} ${declaration?.number}`
    const earlier = this.#counts.get(key) ?? 0
    this.#counts.set(key, earlier + 1)
    const isExpected = declaration?.isStub === false
    const getsFaults = isExpected && !(batch && this.#expectedBatches.has(batch))
    if (isExpected && batch) this.#expectedBatches.add(batch)
    const sighting = {
      key,
      id: `${earlier} ${key}`,
      position: this.sightings.length,
      method,
      url,
      takenBy: declaration,
      getsFaults,
      isBackground: (declaration?.max ?? Infinity) === Infinity,
      isRepeat: earlier > 0,
    }
    this.sightings.push(sighting)
    this.#note(sighting)
    return sighting
  }

  #withFault(verdict: Served, { id }: Sighting, call: Call): Served {
    if (verdict.type !== 'taken' || !this.#fault) return verdict
    const { batch } = call.request
    if (id === this.#fault.id) this.faulted = call.request
    else if (!batch || batch !== this.faulted?.batch) return verdict
    return { ...verdict, respond: this.#fault.create, isUncounted: true }
  }

  #hold(sighting: Sighting, call: Call): HeldResponse {
    const { batch } = call.request
    const heldBatch = batch && this.#heldBatches.get(batch)
    if (heldBatch) return { ...heldBatch }
    const { promise: released, resolve: letGo } = Promise.withResolvers<void>()
    const response = { ...sighting, isReady: false, released, letGo }
    const copies = sighting.isBackground
      ? this.held.filter(({ key, isReady }) => isReady && key === sighting.key)
      : []
    if (copies.length >= HELD_REPEATS) return { ...response, released: copies.at(-1)!.released }
    this.held.push(response)
    if (batch) this.#heldBatches.set(batch, response)
    // The client may give up on it.
    call.onEnd(() => this.#forget(response))
    return response
  }

  #forget(response: HeldResponse): void {
    this.held = this.held.filter((other) => other !== response)
  }

  #note(sighting: Sighting): void {
    if (!isPoll(sighting)) {
      this.activity++
      this.lastProgressAt = now()
    }
    this.#onChange()
  }
}
