export { expectwire } from '../runners/vite/plugin.ts'
