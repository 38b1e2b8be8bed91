import { expect, test } from 'vitest'
import { parseJson } from './json.ts'

const LARGE = '12345678901234567890'

test.each([
  [LARGE, BigInt(LARGE)],
  [`[-${LARGE},9007199254740991, 9007199254740992]`, [-BigInt(LARGE), 9007199254740991, 9007199254740992n]],
  [
    `{"__proto__":{"a":${LARGE}},"${LARGE}":"\\"${LARGE}"}`,
    { ['__proto__']: { a: BigInt(LARGE) }, [LARGE]: `"${LARGE}` },
  ],
  [
    `[${LARGE}.0,${LARGE}e0,0.${LARGE},1e-${LARGE},1E+${LARGE},1e${LARGE}]`,
    [Number(LARGE), Number(LARGE), Number(`0.${LARGE}`), 0, Infinity, Infinity],
  ],
])('only an integer that would be rounded is a bigint, in %s', (text, value) => {
  expect(parseJson(text, 9)).toEqual(value)
})

test.each([`{${LARGE}:1}`, `0${LARGE}`, `[${LARGE}`])('%s is invalid', (text) => {
  expect(() => parseJson(text, 9)).toThrow('invalid JSON')
})
