import type { Difference } from './difference.ts'
import { accepts, isFlexible } from './expected.ts'

/** Every difference between two JSON values. With `allowExtraKeys`, objects at any depth may hold more. */
export function compareJson(
  root: string,
  expected: unknown,
  received: unknown,
  allowExtraKeys = false,
): Difference[] {
  const differences: Difference[] = []
  const keys: Array<string | number> = []

  function visitMember(key: string | number, want: unknown, got: unknown): void {
    if (want === got) return
    keys.push(key)
    visit(want, got)
    keys.pop()
  }

  function visit(want: unknown, got: unknown): void {
    if (Array.isArray(want) && Array.isArray(got)) {
      const length = Math.max(want.length, got.length)
      for (let index = 0; index < length; index++) visitMember(index, want[index], got[index])
    } else if (isObject(want) && isObject(got) && !isFlexible(want)) {
      for (const key of Object.keys(want))
        visitMember(key, want[key], Object.hasOwn(got, key) ? got[key] : undefined)
      if (allowExtraKeys) return
      for (const key of Object.keys(got)) if (!Object.hasOwn(want, key)) visitMember(key, undefined, got[key])
    } else {
      const verdict = accepts(want, got)
      if (verdict === true) return
      const path = root + keys.map(pathStep).join('')
      differences.push({ subject: 'body', path, expected: want, received: got, hint: verdict || undefined })
    }
  }

  visit(expected, received)
  return differences
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

export function pathStep(key: string | number): string {
  return typeof key === 'string' && /^[A-Za-z_]\w*$/.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`
}
