import { expect, test } from 'vitest'
import { bundle, USUAL_TEST } from '../../bench/bundle.ts'

/** Something in the code of each feature that minifying leaves as it is. */
const TRACES = {
  unordered: 'visitValues:',
  graphql: 'no part named operations',
  jsonPath: 'a list of at least one node',
  xpath: 'xpath()',
  asserting: 'a function that holds assertions',
}

test('a browser bundle has a matcher’s code only if it imports that matcher', async () => {
  const names = Object.keys(TRACES)
  const featuresIn = async (source: string) => {
    const { code } = await bundle(source)
    return Object.entries(TRACES).flatMap(([name, trace]) => (code.includes(trace) ? name : []))
  }
  expect(await featuresIn(USUAL_TEST)).toEqual([])
  expect(
    await featuresIn(`import { ${names.join()} } from 'expectwire'; console.log(${names.join()})`),
  ).toEqual(names)
})
