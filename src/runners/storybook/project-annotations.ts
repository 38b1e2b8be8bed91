type Annotations = Record<string, unknown>

const KEY = 'globalProjectAnnotations'

/**
 * Under the Vitest addon, a setup file that calls `setProjectAnnotations` replaces the addons of `main.ts`
 * with its own list, and stories would then pass unjudged. This adds `hooks` to whatever is set, now or later.
 */
export function addToProjectAnnotations(hooks: Record<string, unknown[]>): void {
  let current: Annotations | undefined

  function set(given: Annotations | undefined): void {
    const merged = Object.entries(hooks).map(([name, ours]) => {
      const listed: unknown[] = [given?.[name] ?? []].flat()
      return [name, [...ours.filter((hook) => !listed.includes(hook)), ...listed]] as const
    })
    current = Object.assign(given ?? { beforeAll() {} }, Object.fromEntries(merged))
  }

  set(Reflect.get(globalThis, KEY) as Annotations | undefined)
  Object.defineProperty(globalThis, KEY, { configurable: true, get: () => current, set })
}
