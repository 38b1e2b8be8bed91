import { expect, test } from 'vitest'
import { messageInSmallHeap } from '../../test/support/small-heap.ts'

const ORDERS = `'{"id":' + index + ',"items":[' + fill('{"a":1,"b":"some text of no note"},', 5) + '0]}'`

test.for([
  ['sixty failed bodies of 5 MiB', 60, `body().jsonContains({ id: -1 })`, ORDERS, 'received  0'],
  [
    'sixty of them, refused by a function',
    60,
    `jsonPath('$').valueSatisfies(() => false)`,
    ORDERS,
    'received  { id: 0',
  ],
  [
    'a 40 MiB array that differs everywhere',
    1,
    `body().json(Array(5 * 2 ** 20).fill(0))`,
    `'[' + fill('1234567,', 40) + '1]'`,
    'more differences',
  ],
  [
    '16 MiB of XML in small elements',
    1,
    `body().xml('<a/>')`,
    `'<a>' + fill('<n>1</n>', 16) + '</a>'`,
    /more differences|limits\.\w+/,
  ],
  [
    '16 MiB of XML in records',
    1,
    `xpath('//n').nodeCount(1)`,
    `'<a>' + fill('<n k="1">' + 'x'.repeat(115) + '</n>', 16) + '</a>'`,
    'received  131072',
  ],
] as const)('%s: a short message in a heap of 1 GiB', async ([, count, matcher, body, shown]) => {
  expect(await messageInSmallHeap(count, matcher, body)).toMatch(shown)
})
