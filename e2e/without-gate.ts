import { test } from 'expectwire/playwright'

/** Chromium with its DevTools protocol out of reach, which takes the way that Firefox and WebKit do. */
export const testWithoutGate = test.extend({
  context: ({ context }, use) => use(Object.assign(context, { browser: () => null })),
})

export function inBothModes(declare: (declared: typeof test) => void) {
  test.describe('at the gate', () => declare(test))
  test.describe('with routes alone', () => declare(testWithoutGate))
}
