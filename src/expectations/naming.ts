import type { Check, Scope } from '../matchers/matcher.ts'
import { flatten } from '../matchers/matcher.ts'
import type { Difference } from '../matchers/values/difference.ts'
import { ignore, isPromise } from '../platform/maybe-async.ts'
import type { BufferedRequest } from '../request/request.ts'

/** What of a request must fit, besides its URL, for a declaration to be meant for it. */
export type Subjects = ReadonlyArray<'method' | 'header'>

/** Whether the checks are meant for the request: one of them names its URL, and none refuses its `subjects`. */
export function names(
  request: BufferedRequest,
  checks: readonly Check[],
  scope: Scope,
  subjects: Subjects,
): boolean {
  const namesUrl = (check: Check) => {
    if (check.target) return differencesNow(request, check, scope).length === 0
    return check.choices?.some((choice) => names(request, flatten(choice), scope, subjects))
  }
  const refuses = (check: Check): boolean => {
    if (check.choices) return check.choices.every((choice) => flatten(choice).some(refuses))
    if (check.target || check.readsBody) return false
    return differencesNow(request, check, scope).some(({ subject }) =>
      subjects.includes(subject as Subjects[number]),
    )
  }
  return checks.some(namesUrl) && !checks.some(refuses)
}

/** A check with no answer yet, or one that throws, raises no objection here. It is asked again in the request's turn. */
function differencesNow(request: BufferedRequest, check: Check, scope: Scope): readonly Difference[] {
  try {
    const answer = check.differences(request, scope)
    if (!isPromise(answer)) return answer
    answer.then(ignore, ignore)
    return []
  } catch {
    return []
  }
}
