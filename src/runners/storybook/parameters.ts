import type { ServiceWorkerOptions } from '../../bindings/service-worker/service-worker.ts'
import { refuse } from '../../platform/arguments.ts'
import { isPromise } from '../../platform/maybe-async.ts'
import { isRecord } from '../../platform/type-tag.ts'
import type { MockServer, Scenario } from '../../server/mock-server.ts'
import type { MockServerOptions } from '../../server/options.ts'

/** The parameters that the addon reads, at project, component or story level. */
export interface NetworkParameters {
  /**
   * One scenario, or several by name. Named ones add up across levels: the same name replaces, and
   * `null` switches one off.
   * @example parameters: { network: { catalogue: emptyCatalogue, session: null } }
   */
  network?: Scenario | Record<string, Scenario | null> | null
  /** The options of `createMockServer()`. */
  serverOptions?: MockServerOptions
  /** The options of `serviceWorker()`. */
  serviceWorkerOptions?: ServiceWorkerOptions
}

export function applyScenarios(network: NetworkParameters['network'], server: MockServer): void {
  const named = isRecord(network)
    ? Object.entries(network).map(([name, scenario]) => [`parameters.network.${name}`, scenario] as const)
    : [['parameters.network', network] as const]
  for (const [where, scenario] of named) {
    if (scenario === null || scenario === undefined) continue
    if (typeof scenario !== 'function')
      refuse(where, 'a scenario, such as (server) => { … }, or null', scenario)
    const result: unknown = scenario(server)
    if (isPromise(result))
      refuse(where, 'a scenario that declares at once. Use beforeEach to await something', result)
  }
}
