import type { Declaration } from '../expectations/declaration.ts'
import { asSocketUrl } from '../formats/url/socket-url.ts'
import { locationOf } from '../platform/call-site.ts'
import type { SocketPart } from '../request/request.ts'
import { wasTaken } from '../traffic/recorded-request.ts'
import type { RecordedRequest } from '../traffic/recorded-request.ts'
import { printable } from './printable.ts'
import type { ExpectationSummary, RequestSummary } from './report.ts'

export function summarizeDeclaration(declaration: Declaration): ExpectationSummary {
  const { number, isStub, label, calls, min, max } = declaration
  const method = declaration.checks.find((check) => check.method)
  const target = declaration.checks.find((check) => check.target)
  const others = declaration.checks
    .filter((check) => check !== method && check !== target)
    .map((check) => check.target?.text ?? check.description)
  const title =
    [method?.method, target?.target?.text ?? others.shift()].filter(Boolean).join(' ') || 'any request'
  return {
    number,
    isStub,
    title: printable(title),
    checks: others.map((text) => printable(text)),
    ...(label === undefined ? {} : { label: printable(label) }),
    calls,
    min,
    max: max === Infinity ? null : max,
  }
}

export function summarizeWithLocation(declaration: Declaration): ExpectationSummary {
  const location = locationOf(declaration.site)
  return { ...summarizeDeclaration(declaration), ...(location ? { location: printable(location, 400) } : {}) }
}

export function isInFlight({ endedAt, outcome }: RecordedRequest): boolean {
  return endedAt === undefined && wasTaken(outcome)
}

export function summarizeHead(head: { method: string; url: string; webSocket?: SocketPart | undefined }) {
  const { method, url, webSocket } = head
  return webSocket ? { method, url: printable(asSocketUrl(url)), webSocket } : { method, url: printable(url) }
}

export function summarizeEntry(entry: RecordedRequest): RequestSummary {
  const { number, method, url, webSocket, outcome, side, status } = entry
  return {
    number,
    ...summarizeHead({ method, url: url.href, webSocket }),
    outcome,
    ...(status === undefined ? {} : { status }),
    ...(side && { side }),
    ...(isInFlight(entry) && { isInFlight: true }),
  }
}
