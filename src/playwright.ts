export { expect } from '@playwright/test'
export { playwrightRoutes } from './bindings/playwright/routes.ts'
export { test } from './integrations/playwright/fixture.ts'
export type { ExpectwireFixtures } from './integrations/playwright/fixture.ts'
