import { expect, test } from 'vitest'
import { messageInSmallHeap } from '../../test/support/small-heap.ts'

const DIGITS = `'[' + fill('2,', 40) + '2]'`
const EMPTY_ELEMENTS = `'<a>' + fill('<n/>', 16) + '</a>'`

// The densest bodies of their size.
test.for([
  [
    '40 MiB of digits with a large integer',
    `body().json([])`,
    `${DIGITS}.replace('2', '9'.repeat(20))`,
    'more differences',
  ],
  ['a JSONPath that selects them all', `jsonPath('$[*]').value([1])`, DIGITS, 'more differences'],
  ['40 MiB of empty objects', `body().json([])`, `'[' + fill('{},', 40) + '0]'`, 'limits.bodyNodes'],
  ['16 MiB of empty elements', `body().xml('<a/>')`, EMPTY_ELEMENTS, 'more differences'],
  ['an XPath that selects them all', `xpath('//n').nodeCount(1)`, EMPTY_ELEMENTS, 'received  4194304'],
] as const)('%s: a short message in a heap of 1 GiB', async ([, matcher, body, shown]) => {
  expect(await messageInSmallHeap(1, matcher, body)).toMatch(shown)
})
