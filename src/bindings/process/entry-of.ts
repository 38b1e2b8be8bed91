import type { Bytes } from '../../platform/bytes.ts'
import { Body } from '../../request/body.ts'
import type { RequestHead } from '../../request/request.ts'
import { RecordedRequest } from '../../traffic/recorded-request.ts'

/** A request that no journal holds, to be sent on as it came. */
export function entryOf(head: RequestHead, sent?: string | Bytes): RecordedRequest {
  const entry = new RecordedRequest(head, 0)
  if (sent !== undefined) entry.body = new Body(sent, sent, null, 0)
  return entry
}
