export { intercept } from './bindings/node/intercept.ts'
export { nodeProcess } from './bindings/node/node-process.ts'
