export { expectwire as default } from '../runners/storybook/addon.ts'
export type { NetworkParameters } from '../runners/storybook/parameters.ts'
