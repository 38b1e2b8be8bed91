export { expect } from '@playwright/test'
export { playwrightRoutes } from '../bindings/playwright/routes.ts'
export { test } from '../runners/playwright/fixture.ts'
export type { ExpectwireFixtures } from '../runners/playwright/fixture.ts'
