import { refuse } from '../../platform/arguments.ts'

/** A test runner's hooks, such as the module `node:test`, `vitest` or `@jest/globals`. */
export interface RunnerHooks {
  beforeEach(hook: () => Promise<void>): unknown
  afterEach(hook: () => Promise<void>): unknown
  /** Mocha and `node:test` call these two `before` and `after`. */
  beforeAll?(hook: () => void): unknown
  afterAll?(hook: () => void): unknown
  after?(hook: () => void): unknown
}

function hasHooks(holder: unknown): holder is RunnerHooks {
  const { beforeEach, afterEach } = Object(holder) as Record<string, unknown>
  return typeof beforeEach === 'function' && typeof afterEach === 'function'
}

export function findHooks(given: unknown): RunnerHooks {
  if (hasHooks(given)) return given
  if (given !== undefined) refuse("useMockServer()'s second argument", 'beforeEach and afterEach', given)
  // Bun's globals are names that it adds to each test file, and not properties of the global object.
  const globals: unknown = process.versions['bun'] ? process.getBuiltinModule('bun:test') : globalThis
  if (hasHooks(globals)) return globals
  throw new Error(
    'useMockServer() found no global beforeEach and afterEach. Give it your runner’s, ' +
      "as in useMockServer({}, await import('node:test')) or useMockServer({}, await import('vitest')).",
  )
}
