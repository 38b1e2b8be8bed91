export { intercept } from '../runners/intercept/intercept.ts'
export { nodeProcess } from '../bindings/node/node-process.ts'
