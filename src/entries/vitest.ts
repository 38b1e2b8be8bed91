export type { ExpectwireFixtures } from '../runners/vitest/fixture.ts'
export { test } from '../runners/vitest/in-node.ts'
