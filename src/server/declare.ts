import type { Count } from '../expectations/count.ts'
import { min } from '../expectations/count.ts'
import { Declaration } from '../expectations/declaration.ts'
import type { Check } from '../matchers/matcher.ts'
import type { CallSite } from '../platform/call-site.ts'
import type { ServerCore } from './core.ts'
import { ExpectationBuilder } from './expectation.ts'

const ANY_COUNT = /* @__PURE__ */ min(0)

export function requireOpen(core: ServerCore, action: string): void {
  if (core.isClosed) throw new Error(`Cannot call ${action}: the mock server is closed. Create another.`)
}

export function declareExpectation(
  core: ServerCore,
  check: Check,
  site: CallSite,
  count?: Count,
): ExpectationBuilder {
  return new ExpectationBuilder(core, new Declaration(check, core.settings, count, site))
}

export function declareStub(
  core: ServerCore,
  check: Check,
  site: CallSite,
  count = ANY_COUNT,
): ExpectationBuilder {
  const declaration = new Declaration(check, core.settings, count, site)
  declaration.isStub = true
  return new ExpectationBuilder(core, declaration)
}
