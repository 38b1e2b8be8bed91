// A simulated DOM removes these globals, or replaces them with partial copies. The build points each bare use of a
// name exported here at this file, in our code and in the bundled MSW. `globalThis.URL` still means the DOM's own.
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
export const ReadableStream = /* @__PURE__ */ fromModule('node:stream/web', 'ReadableStream')
export const WritableStream = /* @__PURE__ */ fromModule('node:stream/web', 'WritableStream')
export const TransformStream = /* @__PURE__ */ fromModule('node:stream/web', 'TransformStream')
export const CompressionStream = /* @__PURE__ */ fromModule('node:stream/web', 'CompressionStream')
export const DecompressionStream = /* @__PURE__ */ fromModule('node:stream/web', 'DecompressionStream')
export const AbortController = /* @__PURE__ */ nativeAbortController()
export const AbortSignal = /* @__PURE__ */ signalClassOf(AbortController)

const fetchClasses = /* @__PURE__ */ mendHappyDom(outerGlobal)
export const Headers = fetchClasses.Headers
export const Request = fetchClasses.Request
export const Response = fetchClasses.Response

export const crypto = /* @__PURE__ */ fromOuterGlobal('crypto')
export const performance = /* @__PURE__ */ fromModule('node:perf_hooks', 'performance')
export const queueMicrotask = /* @__PURE__ */ fromOuterGlobal('queueMicrotask')
export const setImmediate = /* @__PURE__ */ fromOuterGlobal('setImmediate')
export const clearImmediate = /* @__PURE__ */ fromOuterGlobal('clearImmediate')
export const structuredClone = /* @__PURE__ */ fromOuterGlobal('structuredClone')
