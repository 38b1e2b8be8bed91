import expectwire from './storybook.ts'

export const { loaders, beforeEach, afterEach } = expectwire() as Record<string, unknown[]>
