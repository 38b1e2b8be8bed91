import { describeFlexible, isFlexible } from '../matchers/values/expected.ts'
import { quote } from './printable.ts'
import { isSecretName } from './secret-names.ts'

export type Scalar = string | number | bigint

/** Writes a text or a number in about `room` characters. `isSecret`: it stands under a credential's name. */
export type ScalarWriter = (value: Scalar, isSecret: boolean, room: number) => string

export function isScalar(value: unknown): value is Scalar {
  return typeof value === 'string' || typeof value === 'number' || typeof value === 'bigint'
}

/** A text or a number as JavaScript source. A text longer than `room` is cut. */
export function scalarLiteral(value: Scalar, room: number): string {
  if (typeof value === 'bigint') return `${value}n`
  if (typeof value === 'number') return String(value)
  return value.length > room ? `${quote(value.slice(0, Math.max(room, 0)))}…` : quote(value)
}

/** A value as JavaScript source. One that needs more than `room` characters stops soon after them, with a `…`. */
export function literal(value: unknown, room: number, write: ScalarWriter, isSecret = false): string {
  if (isScalar(value)) return write(value, isSecret, room)
  if (isFlexible(value)) return isSecret ? write('?', isSecret, room) : describeFlexible(value)
  if (typeof value !== 'object' || value === null) return String(value)
  const isList = Array.isArray(value)
  let text = ''
  for (const key of isList ? value.keys() : Object.keys(value)) {
    if (text) text += ', '
    if (text.length > room) {
      text += '…'
      break
    }
    const member = (value as Record<string | number, unknown>)[key]
    const isNamed = typeof key === 'string'
    if (isNamed) text += `${keyLiteral(key, room)}: `
    text += literal(member, room - text.length, write, isSecret || (isNamed && isSecretName(key, member)))
  }
  if (isList) return `[${text}]`
  return text ? `{ ${text} }` : '{}'
}

export function keyLiteral(key: string, room: number): string {
  if (key === '__proto__') return '["__proto__"]'
  return key.length <= room && /^[A-Za-z_$][\w$]*$/.test(key) ? key : scalarLiteral(key, Math.max(room, 32))
}
