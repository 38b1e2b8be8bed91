import { describe, expect, test } from 'vitest'
import { UnjudgeableError } from '../../platform/errors.ts'
import { compileJsonPath } from './compile.ts'

const select = (path: string, root: unknown) => compileJsonPath(path).select(root)

const items = [
  { id: 1, name: 'pen', tags: [], price: 0.25, active: false },
  { id: 2, name: 'Ink', tags: ['a', 'b'], price: 4, active: true, maker: { city: 'Oslo' } },
  { id: 3, name: 'a@b]', tags: ['a'], price: null },
]
const order = { items, wanted: 2, box: { length: 30 }, 'content-type': 'x', $ref: 'r' }

describe('the two dialects together', () => {
  test.each<[string, unknown[]]>([
    ['items[-1].id', [3]],
    ['[ "wanted" ]', [2]],
    ['$.items[-1].name~', ['name']],
    ['$.items[*]~', [0, 1, 2]],
    ['$.items[?@.id==2]^', [items]],
    ['$.items[0]^^.wanted', [2]],
    ['$^', []],
    ['$.items[?(@.tags.length > 1)].id', [2]],
    ['$.items[?(@.tags.length)].id', [2, 3]],
    ['$.items[?(!@.tags.length)].id', [1]],
    ['$.items[?(@.tags.length-1 > 0)].id', [2]],
    ['$.items[?(@.tags[-1] === "b")].id', [2]],
    ['$.items[?(@.id === $.wanted)].id', [2]],
    ['$.items[?(@.id === 2)].tags[-1]', ['b']],
    ['$.items[?(@.name === "a@b]")].id', [3]],
    ["$.items[?(@.name.match(/@b]|'/))].id", [3]],
    ['$.items[?(/^[ip]/gi.test(@.name))].id', [1, 2]],
    ['$.items[(@.length-1)].id', [3]],
    ['$.items[(@.length-4)]', []],
    ['$.items.length', [3]],
    ['$.items[0].name.length', [3]],
    ['$.box.length', [30]],
    ["$.items['length']", []],
    ['$..length', [30]],
    ['$.content-type', ['x']],
    ['$.`$ref', ['r']],
    ['$.items[*].price@number()', [0.25, 4]],
  ])('%s', (path, expected) => expect(select(path, order)).toEqual(expected))

  test('a standard filter tests existence, and a script truthiness', () => {
    expect(select('$.items[?(@.active)].id', order)).toEqual([1, 2])
    expect(select('$.items[?(@.active && @.id !== 9)].id', order)).toEqual([2])
  })

  test.each([
    ['$', true],
    ['a.b[0]^~', true],
    ['$.a[(@.length-1)].length', true],
    ['$.a[0,1]', false],
    ['$.a[0:1]', false],
    ['$..a', false],
    ['$.*', false],
    ['$[?(@.a === 1)]', false],
  ])('%s is singular: %s', (path, singular) => expect(compileJsonPath(path).singular).toBe(singular))
})

describe("the standard's answer", () => {
  test.each<[string, unknown, unknown[]]>([
    ['$[?@ > 0.5]', [0.5, 0.75], [0.75]],
    ['$[?@ == 0.0 || @ == 0.10e1]', [0, 1, 2], [0, 1]],
    ["$[?@ == ' 0.5']", [' 0.5', 0.5], [' 0.5']],
    ['$.a[?@[?@ == $.b]]', { a: [[1], [2]], b: 2 }, [[2]]],
    ["$[?match(@, '1|true')]", ['1', 1, true], ['1']],
    ['$[?length(@) == 1]', ['😀', 'ab'], ['😀']],
    ["$[?@ > '\uffff']", ['😀', 'a'], ['😀']],
  ])('%s', (path, root, expected) => expect(select(path, root)).toEqual(expected))
})

describe('awkward documents', () => {
  test.each([null, 0, false, ''])('a root of %j', (root) => {
    expect(select('$', root)).toEqual([root])
    expect(select('$@scalar()', root)).toEqual([root])
    expect(select('$..[?(@.a === 1)]', root)).toEqual([])
  })

  test.each<[string, unknown[]]>([
    ['@.maker.city === "Oslo"', [2]],
    ['@.maker.city !== "Oslo"', []],
    ['!@.maker.city.startsWith("X")', [2]],
    ['@.maker.city === "Oslo" || @.id === 3', [2, 3]],
    ['@.maker?.city === undefined', [1, 3]],
    ['@.price < 1 && @.id !== 9', [1]],
    ['@.id.startsWith("1")', []],
    ['@.tags.keys !== undefined', []],
  ])('null and missing members in (%s)', (script, ids) => {
    expect(select(`$[?(${script})].id`, [null, ...items])).toEqual(ids)
  })

  test('a key named __proto__ is a key like any other', () => {
    const root = JSON.parse('[{"__proto__":{}},{"a":{}}]')
    expect(select('$[*].__proto__', root)).toEqual([{}])
    expect(select('$[?(@.__proto__ !== undefined)]~', root)).toEqual([0])
    expect(select('$[?@ == $[1]]~', root)).toEqual([1])
  })

  test('512 levels', () => {
    let root: unknown = { leaf: 1 }
    for (let level = 1; level < 512; level++) root = [root]
    expect(select('$..leaf', root)).toEqual([1])
  })

  test('more items than a call can take arguments', () => {
    const root = { list: Array.from({ length: 300_000 }, () => 0) }
    expect(select('$..[*]^', root)).toHaveLength(300_001)
  })

  test('a script that fails is neither a match nor a mismatch', () => {
    expect(() => select('$[?(@.toFixed(500) === "1")]', [1])).toThrow(UnjudgeableError)
  })
})

describe('integers past 2^53', () => {
  const ids = [9007199254740992n, 9007199254740993n, 5]

  test.each<[string, unknown[]]>([
    ['$[?@ == 9007199254740993]', [ids[1]]],
    ['$[?(@ === 9007199254740993)]', [ids[1]]],
    ['$[?(-@ === -9007199254740993)]', [ids[1]]],
    ['$[?@ > 9007199254740992]', [ids[1]]],
    ['$[?@ > 5.5]', ids.slice(0, 2)],
    ['$[?(typeof @ === "number" && @ > 5)]', ids.slice(0, 2)],
    ['$.*@integer()', ids],
  ])('%s', (path, expected) => expect(select(path, ids)).toEqual(expected))

  test.each(['$[?@ == 9007199254740993.0]', '$[?(@ / 2 > 1)]'])('%s cannot be judged', (path) => {
    expect(() => select(path, ids)).toThrow(UnjudgeableError)
  })
})

test.each([
  ['', 'non-empty string'],
  ['$.a[', 'a [ is never closed'],
  ["$['a]", "a ' is never closed"],
  ['$.a]', 'unexpected "]"'],
  ['$.a.', 'expected a name'],
  ['$.a.0', 'An index is written [0]'],
  ['$.a[i]', "unexpected token 'i'"],
  ['$[1:2 3]', 'no comma or colon'],
  ['$.a~.b', 'nothing can follow ~'],
  ['$.a@numbr()', '@numbr() is not a type'],
  ['$[?(@.id=2)]', '= assigns'],
  ['$[?(@.name == pen)]', 'pen is not defined'],
  ['$[?(@.content-type == "x")]', 'type is not defined'],
  ['$[?(@proprety === "a")]', '@proprety is not defined'],
  ['$[?(@.name.startWith("a"))]', 'startWith() is not a method'],
  ['$[?(@.tags.pop())]', 'pop() is not a method'],
  ['$[?(@.id == 1 || 2)]', 'a constant is not a condition'],
  ['$[?(1 < @.id < 3)]', 'cannot be chained'],
  ['$[?(@.tags == ["a"])]', 'cannot compare with an array'],
  ['$[?(@.a & @.b)]', 'the operator & is not supported'],
  ['$[?(@.a @.b)]', 'one expression'],
  ['$[?(length(@.a) === 1)]', 'can call only methods'],
  ['$[?@.id === 2]', 'A script is written [?(…)]'],
  ['$[?!@.a == 1]', 'cannot be compared'],
  ['$[?length(@.a) && @.b]', 'must be compared'],
])('refuses %j', (path, cause) => {
  expect(() => compileJsonPath(path)).toThrow(TypeError)
  expect(() => compileJsonPath(path)).toThrow(`Invalid JSONPath ${JSON.stringify(path)}: `)
  expect(() => compileJsonPath(path)).toThrow(cause)
})
