import { failed } from '../expectations/choice.ts'
import type { Declaration } from '../expectations/declaration.ts'
import { messageOf } from '../platform/errors.ts'
import type { Steps } from '../platform/maybe-async.ts'
import type { BufferedRequest } from '../request/request.ts'
import type { Call } from './call.ts'
import { RecordedRequest } from './recorded-request.ts'
import type { ServerState } from './server-state.ts'
import type { Batch, Verdict } from './verdict.ts'

/**
 * Looks again at a request that may be a GraphQL batch, given the verdict on it as a whole. Undefined lets
 * that verdict stand. Only a `graphql()` matcher knows how to split one, so others pay nothing for this.
 */
export function* judgeAsBatch(
  { request }: Call,
  { declarations }: ServerState,
  whole: Verdict,
): Steps<Verdict | Batch | undefined> {
  if (!declarations.maySplitBatches || request.method !== 'POST' || isFinal(whole)) return undefined
  const isTakenWhole = isTaken(whole)
  const concerned = isTakenWhole ? declarations.forbiddingFor(request) : declarations.candidatesFor(request)
  const batchOf = splitterAmong(concerned)
  if (!batchOf) return undefined
  if (!request.hasArrived) return { type: 'needs-body' }

  let operations: RecordedRequest[] | undefined
  try {
    operations = batchOf(request)?.map((operation, index) => entryFor(operation, index, request))
  } catch (error) {
    return failed({ kind: 'error', cause: messageOf(error) })
  }
  if (!operations?.length) return undefined
  if (whole.type === 'failed') return { type: 'batch', operations }
  for (const operation of operations) {
    if (isTakenWhole) {
      const refusal = yield* declarations.forbid(operation)
      if (refusal) return refusal
    } else {
      const choice = yield* declarations.choose(operation)
      const isDeclared = choice.type !== 'failed' || choice.problem.kind !== 'unexpected'
      if (isDeclared) return { type: 'batch', operations }
    }
  }
  return undefined
}

function isFinal(verdict: Verdict): boolean {
  if (verdict.type === 'failed') return ['forbidden', 'error'].includes(verdict.problem.kind)
  return verdict.type === 'needs-body' || verdict.type === 'aborted'
}

function isTaken(verdict: Verdict): boolean {
  return verdict.type === 'taken' || (verdict.type === 'passthrough' && !verdict.isUndeclared)
}

function splitterAmong(declarations: Iterable<Declaration>): Declaration['batchOf'] {
  for (const { batchOf } of declarations) if (batchOf) return batchOf
  return undefined
}

function entryFor(operation: BufferedRequest, index: number, batch: RecordedRequest): RecordedRequest {
  const { method, url, headers } = operation
  const hint = `This is operation ${index + 1} of a batch. Each is judged by itself, and if one fails, so does the batch.`
  const entry = new RecordedRequest({ method, url, headers, hint, side: batch.side }, batch.startedAt)
  entry.body = operation.body
  entry.batch = batch
  return entry
}
