import { isRecord, typeTag } from './type-tag.ts'

export function refuse(where: string, wanted: string, got: unknown): never {
  throw new TypeError(`${where} needs ${wanted}, but got ${show(got)}.`)
}

function show(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value)
  return Object(value) === value ? typeTag(value) : String(value)
}

export function requireName(where: string, name: unknown): asserts name is string {
  if (typeof name !== 'string' || name === '') refuse(where, 'a name', name)
}

export function requireInteger(where: string, value: number, least: number, most = Infinity): void {
  if (Number.isInteger(value) && value >= least && value <= most) return
  refuse(where, `a whole number from ${least} ${most === Infinity ? 'up' : `to ${most}`}`, value)
}

export function requireDuration(where: string, ms: number): void {
  if (typeof ms !== 'number' || !(ms >= 0)) refuse(where, 'milliseconds, from 0 up', ms)
}

/** A misspelt option would otherwise be ignored in silence. */
export function requireOptions(where: string, options: object, known: readonly string[]): void {
  if (!isRecord(options)) refuse(where, 'an options object', options)
  for (const key in options) if (!known.includes(key)) refuse(where, `options among ${known.join(', ')}`, key)
}

/** Header names and methods are HTTP tokens. */
export function isToken(name: string): boolean {
  return /^[\w!#$%&'*+.^`|~-]+$/.test(name)
}

export function requireToken(where: string, name: unknown): asserts name is string {
  if (typeof name !== 'string' || !isToken(name)) refuse(where, 'a valid HTTP name', name)
}
