// A simulated DOM removes these globals, or replaces them with partial copies. The build points each bare use of a
// name exported here at this file, in our code and in the bundled MSW. `globalThis.URL` still means the DOM's own.
// Node loads what is behind a global at its first read, so a name that is slow and that DOMs have, as `crypto`, is not here.
import { mendHappyDom } from './happy-dom.ts'
import { builtin, outerGlobal } from './node-runtime.ts'

type Globals = typeof globalThis

function fromModule<Name extends keyof Globals>(module: `node:${string}`, name: Name): Globals[Name] {
  return (builtin<Globals>(module) ?? outerGlobal)[name]
}

/** No module of Node's exports the class, but one makes an instance. */
function nativeAbortController(): Globals['AbortController'] {
  const controller = builtin<typeof import('node:util')>('node:util')?.transferableAbortController?.()
  return (controller?.constructor as Globals['AbortController'] | undefined) ?? outerGlobal.AbortController
}

const fromOuterGlobal = <Name extends keyof Globals>(name: Name) => outerGlobal[name]
const signalClassOf = (Controller: Globals['AbortController']) => new Controller().signal.constructor

export const URL = /* @__PURE__ */ fromModule('node:url', 'URL')
export const URLSearchParams = /* @__PURE__ */ fromModule('node:url', 'URLSearchParams')
export const TextEncoder = /* @__PURE__ */ fromModule('node:util', 'TextEncoder')
export const TextDecoder = /* @__PURE__ */ fromModule('node:util', 'TextDecoder')
export const ReadableStream = /* @__PURE__ */ fromOuterGlobal('ReadableStream')
export const TransformStream = /* @__PURE__ */ fromOuterGlobal('TransformStream')
export const DecompressionStream = /* @__PURE__ */ fromOuterGlobal('DecompressionStream')
export const AbortController = /* @__PURE__ */ nativeAbortController()
export const AbortSignal = /* @__PURE__ */ signalClassOf(AbortController)

const fetchClasses = /* @__PURE__ */ mendHappyDom(outerGlobal)
export const Headers = fetchClasses.Headers
export const Request = fetchClasses.Request
export const Response = fetchClasses.Response

export const performance = /* @__PURE__ */ fromModule('node:perf_hooks', 'performance')
export const queueMicrotask = /* @__PURE__ */ fromOuterGlobal('queueMicrotask')
export const setImmediate = /* @__PURE__ */ fromOuterGlobal('setImmediate')
export const clearImmediate = /* @__PURE__ */ fromOuterGlobal('clearImmediate')
export const structuredClone = /* @__PURE__ */ fromOuterGlobal('structuredClone')
