import { createHook } from 'node:async_hooks'
import { declaredSoFar } from '../../../expectations/declared-so-far.ts'
import { asSocketUrl } from '../../../formats/url/socket-url.ts'
import type { Core, Turn } from '../../../traffic/binding.ts'
import type { IncomingRequest } from '../../../traffic/call.ts'
import { noteForUnmet, refusedAsReconnect } from '../../web-socket/notes.ts'
import { nextTick } from '../real-tick.ts'
import { LEFT_BEHIND } from '../refusals.ts'
import { routing } from '../routing.ts'

// An async context does not reach a loop that awaits its socket's end, waits, and connects again, as graphql-ws does.
// So this follows the timers that are started on news of a cut-off, and the promise callbacks straight after them.

interface Run {
  readonly hasWaited: boolean
  readonly declared: number
}

/** A client's streams put ticks between its connection's end and its listeners. */
const TICKS = 20
const CALLBACKS: Record<string, string> = { Timeout: '_onTimeout', Immediate: '_onImmediate' }
let running: Run | undefined
let hook: ReturnType<typeof createHook> | undefined

/** Runs `tell`, which tells the app that its socket was cut off. */
export function followCutOff(tell: () => void): void {
  // Bun has no async hooks.
  if (!process.versions.bun) void follow(false)
  tell()
}

async function follow(hasWaited: boolean): Promise<void> {
  const run = { hasWaited, declared: declaredSoFar() }
  running = run
  hook ??= createHook({ init: followTimer, trackPromises: false } as Parameters<typeof createHook>[0])
  hook.enable()
  routing().amendCore = (core) => (hasWaited && isApps(run) ? refusingReconnects(core) : core)
  for (let count = 0; count < TICKS; count++) await new Promise((resolve) => nextTick(resolve))
  if (running !== run) return
  hook.disable()
  routing().amendCore = undefined
}

/** The test too may have awaited the cut-off. */
function isApps({ declared }: Run): boolean {
  return declared === declaredSoFar()
}

function followTimer(_id: number, type: string, _trigger: number, timer: Record<string, Function>): void {
  const key = CALLBACKS[type]
  const callback = key && timer[key]
  if (!callback || !isApps(running!)) return
  const hasWaited = running!.hasWaited || type === 'Timeout'
  timer[key] = function (...args: unknown[]) {
    void follow(hasWaited)
    return callback.apply(this, args)
  }
}

function refusingReconnects(core: Core): Core {
  function serve(incoming: IncomingRequest, judge: Pick<Turn, 'serve'> & Partial<Turn>) {
    if (!incoming.webSocket || core.letsPass(incoming)) return judge.serve(incoming)
    judge.release?.()
    noteForUnmet(core, refusedAsReconnect(asSocketUrl(incoming.url.href)))
    return LEFT_BEHIND.serve(incoming)
  }
  const amended: Partial<Core> = {
    serve: (incoming) => serve(incoming, core),
    reserveTurn(patienceMs) {
      const turn = core.reserveTurn(patienceMs)
      return { serve: (incoming) => serve(incoming, turn), release: () => turn.release() }
    },
  }
  return new Proxy(core, {
    get(_, name) {
      const member: unknown = Reflect.get(amended, name) ?? Reflect.get(core, name)
      return typeof member === 'function' ? member.bind(core) : member
    },
  })
}
