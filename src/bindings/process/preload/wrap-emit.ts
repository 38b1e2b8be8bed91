import type { EventEmitter } from 'node:events'

type Emit = (this: EventEmitter, event: string | symbol, ...args: unknown[]) => boolean

/** `around` decides whether, and in what async context, each event is emitted. It may change `args` first. */
export function wrapEmit(
  target: EventEmitter,
  around: (event: string | symbol, args: unknown[], emit: () => boolean) => boolean,
): void {
  const own = Object.getOwnPropertyDescriptor(target, 'emit')?.value as Emit | undefined
  const value: Emit = function emit(event, ...args) {
    // Looked up each time, because Express gives a request another prototype, and tracers patch the inherited one.
    const inner = own ?? (Object.getPrototypeOf(target) as { emit: Emit }).emit
    return around(event, args, () => inner.call(this, event, ...args))
  }
  Object.defineProperty(target, 'emit', { value, writable: true, configurable: true })
}
