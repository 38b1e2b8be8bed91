import { currentCache } from './test-cache.ts'

interface Action {
  readonly durability?: Record<string, { readonly runtimeEnvVarsRead?: readonly string[] }>
}

interface ActionsManifest {
  readonly node?: Record<string, Action>
}

/**
 * Requests that call one `'use cache'` function together share its result. With `durableUseCacheEntries`, as in a
 * Turbopack build, they do so by a hash of the environment variables that it reads. A test's marker is listed as one more.
 */
export function isolateDurableCalls(manifests: { serverActionsManifest?: ActionsManifest }): void {
  let manifest = manifests.serverActionsManifest
  Object.defineProperty(manifests, 'serverActionsManifest', {
    configurable: true,
    enumerable: true,
    get() {
      const cache = currentCache()
      if (!cache || !manifest?.node) return manifest
      if (!cache.standIns.has(manifest)) {
        const node = mapValues(manifest.node, (action) => withVariable(action, cache.marker))
        cache.standIns.set(manifest, { ...manifest, node })
      }
      return cache.standIns.get(manifest)
    },
    set(replacement: ActionsManifest) {
      manifest = replacement
    },
  })
}

/** A copy, since Next.js freezes what it reads from its build. */
function withVariable(action: Action, name: string): Action {
  if (!action.durability) return action
  const durability = mapValues(action.durability, (each) => ({
    ...each,
    runtimeEnvVarsRead: [...(each.runtimeEnvVarsRead ?? []), name],
  }))
  return { ...action, durability }
}

/** With no prototype, as Next.js has it, since a request names the action to look up. */
function mapValues<Value>(
  record: Record<string, Value>,
  change: (value: Value) => Value,
): Record<string, Value> {
  const changed: Record<string, Value> = Object.create(null)
  for (const [key, value] of Object.entries(record)) changed[key] = change(value)
  return changed
}
