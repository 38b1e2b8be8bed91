/**
 * What MSW's events extend in the copy that is bundled for Node, in place of the global `MessageEvent`.
 * They never leave that copy, and a simulated DOM's class may refuse MSW's subclass.
 */
export class PlainEvent {
  readonly type: string
  readonly data: unknown

  constructor(type: string, init: { data?: unknown }) {
    this.type = type
    this.data = init.data
  }

  preventDefault(): void {}

  stopPropagation(): void {}

  stopImmediatePropagation(): void {}
}
