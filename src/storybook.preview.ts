import { annotations } from './integrations/storybook/addon.ts'

export const { loaders, beforeEach, afterEach } = annotations
