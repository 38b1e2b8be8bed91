import { outerProcess } from '../platform/node-runtime.ts'
import type { ServerCore } from '../server/core.ts'

/** Tells `listener` of each unhandled rejection, here and in a bound page. Returns its removal. */
export function watchRejections(core: ServerCore, listener: (reason: unknown) => void): () => void {
  const removals = core.bindings.map(({ app }) => app?.watchErrors?.(listener))
  removals.push(watchThisRealm(listener))
  return () => {
    for (const remove of removals) remove?.()
  }
}

function watchThisRealm(listener: (reason: unknown) => void): () => void {
  const process = outerProcess()
  if (process) {
    process.on('unhandledRejection', listener)
    return () => process.off('unhandledRejection', listener)
  }
  const onRejection = (event: PromiseRejectionEvent) => {
    event.preventDefault()
    listener(event.reason)
  }
  addEventListener('unhandledrejection', onRejection)
  return () => removeEventListener('unhandledrejection', onRejection)
}
