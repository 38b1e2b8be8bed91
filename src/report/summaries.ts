import { wasTaken } from '../expectations/entry.ts'
import type { Entry } from '../expectations/entry.ts'
import type { Rule } from '../expectations/rule.ts'
import { locationOf } from '../platform/call-site.ts'
import { printable } from './printable.ts'
import type { ExpectationSummary, RequestSummary } from './report.ts'

export function summarizeRule(rule: Rule): ExpectationSummary {
  const { number, isStub, label, calls, min, max } = rule
  const method = rule.checks.find((check) => check.method)
  const target = rule.checks.find((check) => check.target)
  const others = rule.checks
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

export function summarizeWithLocation(rule: Rule): ExpectationSummary {
  const location = locationOf(rule.site)
  return { ...summarizeRule(rule), ...(location ? { location: printable(location, 400) } : {}) }
}

export function summarizeEntry({ number, method, url, outcome, status, endedAt }: Entry): RequestSummary {
  const isInFlight = endedAt === undefined && wasTaken(outcome)
  return {
    number,
    method,
    url: printable(url.href),
    outcome,
    ...(status === undefined ? {} : { status }),
    ...(isInFlight ? { isInFlight } : {}),
  }
}
