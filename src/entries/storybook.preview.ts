import { annotations } from '../runners/storybook/addon.ts'

export const loaders = annotations.loaders
export const beforeEach = annotations.beforeEach
export const afterEach = annotations.afterEach
