import { printable } from '../report/printable.ts'
import { summarizeDeclaration } from '../report/summaries.ts'
import type { Sighting } from './held-responses.ts'

export type Namer = (call: Sighting) => string

/** Names each of these calls so that it can be told from the others, as several to one GraphQL URL must be. */
export function namerFor(calls: readonly Sighting[]): Namer {
  const isOneOrigin = new Set(calls.map(({ url }) => url.origin)).size <= 1
  const addressOf: Namer = ({ method, url }) =>
    printable(`${method} ${isOneOrigin ? url.pathname + url.search : url.href}`)
  const names = new Map<string, string>()
  for (const [address, twins] of Map.groupBy(calls, addressOf)) {
    const byCondition = Map.groupBy(twins, conditionOf)
    for (const [index, call] of twins.entries()) {
      const condition = conditionOf(call)
      const isTelling = condition !== '' && byCondition.get(condition)!.length === 1
      const mark = isTelling ? condition : `call ${index + 1}`
      names.set(call.id, twins.length > 1 ? `${address} (${mark})` : address)
    }
  }
  return (call) => names.get(call.id) ?? addressOf(call)
}

/** What the declaration that took the call asks for, beyond a method and a URL. */
function conditionOf({ takenBy }: Sighting): string {
  if (!takenBy) return ''
  const { label, title, checks } = summarizeDeclaration(takenBy)
  if (label !== undefined) return `"${label}"`
  const hasTarget = takenBy.checks.some((check) => check.target)
  return (hasTarget ? checks : [title, ...checks]).join(', ')
}
