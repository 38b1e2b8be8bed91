import { outerGlobal } from '../../platform/node-runtime.ts'

/** Taken now, as a test may fake it later. */
export const nextTick = outerGlobal.process.nextTick.bind(outerGlobal.process)
