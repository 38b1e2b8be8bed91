/** One of Node's own modules, or undefined in a browser. No bundler follows this, and nothing loads before the call. */
export function builtin<Module>(name: `node:${string}`): Module | undefined {
  return (globalThis.process as Partial<NodeJS.Process> | undefined)?.getBuiltinModule?.(name) as Module
}

/**
 * The global object of the process itself. Jest and Vitest's vm pools run tests under another, which may lack
 * `fetch` and `setImmediate`, and whose timers may be fake. Anywhere else this is `globalThis`.
 */
export const outerGlobal: typeof globalThis =
  builtin<typeof import('node:vm')>('node:vm')?.runInThisContext('globalThis') ?? globalThis

/** Node's own `process`, or undefined in a browser. Jest gives tests a copy, which gets no events. */
export function outerProcess(): NodeJS.Process | undefined {
  return builtin('node:process') ? outerGlobal.process : undefined
}
