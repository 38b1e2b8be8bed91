export type { ExpectwireFixtures } from './integrations/vitest/fixture.ts'
export { test } from './integrations/vitest/in-node.ts'
