export { expectwire as default } from './integrations/storybook/addon.ts'
export type { NetworkParameters } from './integrations/storybook/parameters.ts'
