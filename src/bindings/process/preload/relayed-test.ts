import { appendFileSync } from 'node:fs'
import type { Bytes } from '../../../platform/bytes.ts'
import { DEFAULT_LIMITS } from '../../../request/limits.ts'
import { networkError } from '../../../responses/reply.ts'
import type { Core, Turn } from '../../../traffic/binding.ts'
import type { Answer, IncomingRequest } from '../../../traffic/call.ts'
import type { Settings } from '../../../traffic/settings.ts'
import { coreOutsideTests } from '../../node/refusals.ts'
import { afterPendingInput } from '../pending-input.ts'
import { NOTES_VARIABLE, parseTag } from '../tag.ts'
import { Peer } from '../wire/peer.ts'
import type { AppSide, TestSide } from '../wire/protocol.ts'
import { GREETING_WAIT_MS, Link } from './link.ts'
import { RelayedCall } from './relayed-call.ts'

/** The app runs as it would anywhere, so a relative URL is refused. Limits are the test's to apply. */
export const SETTINGS = { limits: { ...DEFAULT_LIMITS, bodyBytes: Infinity }, isAirtight: true } as Settings

const SILENCE =
  `the test's process did not answer within ${GREETING_WAIT_MS} ms. ` +
  'It cannot while it is blocked, so start a child with execFile() or spawn(), not execSync() or spawnSync()'

/** A test in another process. */
export class RelayedTest {
  readonly tag: string
  /** Its server, as the patches of this process see it: one that sends each request there. */
  readonly core: Core = {
    ...coreOutsideTests((incoming) => this.#serve(++this.#lastCall, incoming), SETTINGS),
    reserveTurn: (patienceMs) => this.#reserveTurn(patienceMs),
    fail: ({ method, url }, cause) => this.#peer.tell('fail', { method, url: url.href, cause }),
  }
  /** The responses that this thread's servers still owe it. */
  readonly responses = new Set<{ destroy(): void }>()
  /** Stands for the time since its server was last reset, as `explore` does before each run. */
  run = {}
  hasEnded = false
  /** Whether a request has failed by no fault that the test declared: it was refused, or cut off. */
  hasFailedRequest = false
  readonly #peer: Peer<TestSide>
  readonly #link: Link | undefined
  readonly #unanswered = new Map<number, RelayedCall>()
  #lastCall = 0

  constructor(tag: string, onEnd: () => void) {
    this.tag = tag
    const own: AppSide = {
      flush: afterPendingInput,
      reset: () => {
        this.run = {}
      },
      sendOn: (request) => this.#sendOn(request),
    }
    const address = parseTag(tag)
    this.#link =
      address &&
      new Link(address, {
        receive: (chunk) => this.#peer.receive(chunk),
        onSilence: () => this.#giveUp(),
        onClose: () => {
          this.#end('the test that it belongs to has ended')
          onEnd()
        },
      })
    this.#peer = new Peer(this.#link ?? { write() {} }, own)
    if (!address) this.#end('it was made for a test whose tag is malformed')
  }

  #reserveTurn(patienceMs: number): Turn {
    const call = ++this.#lastCall
    let isOpen = true
    this.#link?.defer(() => this.#peer.tell('reserve', { call, patienceMs }))
    return {
      serve: (incoming) => {
        isOpen = false
        return this.#serve(call, incoming)
      },
      release: () => {
        if (isOpen) this.#peer.tell('release', { call })
        isOpen = false
      },
    }
  }

  async #serve(number: number, incoming: IncomingRequest): Promise<Answer> {
    const call = new RelayedCall(number, incoming, this.#peer, this.tag)
    this.#unanswered.set(number, call)
    const answer = await call.answer()
    this.#unanswered.delete(number)
    if (answer.type === 'error') this.hasFailedRequest ||= answer.isCancelled || isRefusal(answer.error)
    return answer
  }

  async #sendOn(request: {
    call: number
    body: string | Bytes
    isTagged: boolean
  }): ReturnType<AppSide['sendOn']> {
    return this.#unanswered.get(request.call)?.sendOn(request) ?? { error: networkError() }
  }

  /** Nothing may be sent to a port that has not greeted, so a child tells its test through a file. */
  #giveUp(): void {
    const notes = process.env[NOTES_VARIABLE]
    const lines = [...this.#unanswered.values()].map(({ incoming: { method, url } }) => {
      return `${JSON.stringify({ method, url, cause: SILENCE })}\n`
    })
    try {
      if (notes) appendFileSync(notes, lines.join(''), { mode: 0o600 })
    } catch {
      // The requests fail all the same.
    }
    this.#end(SILENCE)
    this.#link?.close()
  }

  #end(why: string): void {
    this.hasEnded = true
    // A body that is still streaming breaks too.
    this.hasFailedRequest = true
    const error = Object.assign(networkError(), { message: `Failed to fetch: ${why}.` })
    this.#peer.end({ error, isCancelled: true })
  }
}

function isRefusal(error: unknown): boolean {
  return (error as Error | undefined)?.name === 'RequestMismatchError'
}
