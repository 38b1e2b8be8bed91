import { names } from '../../expectations/naming.ts'
import type { Core } from '../../traffic/binding.ts'
import { RecordedRequest } from '../../traffic/recorded-request.ts'
import type { Routed } from './route-keeper.ts'

/** Explains an unmet expectation whose request a route of the user's took. */
export class OwnRouteHint {
  readonly #core: Core
  readonly #taken = new Map<string, { request: RecordedRequest; state: Routed['state'] }>()

  constructor(core: Core) {
    this.#core = core
    core.onReset(() => this.#taken.clear())
    core.hintForUnmet((expectation) => {
      for (const [head, { request, state }] of this.#taken) {
        if (!names(request, expectation.checks, expectation, ['method'])) continue
        const deed =
          state === 'answered' ? 'answered it' : 'sent it to the real network with route.continue()'
        return `The page requested ${head}, but a route of your own ${deed}. Only what a route passes to route.fallback() is judged.`
      }
      return undefined
    })
  }

  note({ request: { method, url }, state }: Routed): void {
    if (!this.#core.names({ method, url })) return
    const request = new RecordedRequest({ method, url, headers: new Headers() }, 0)
    this.#taken.set(`${method} ${url.pathname}`, { request, state })
  }
}
