import type { AppTraits } from '../../traffic/binding.ts'

/** A run of `explore` often starts the process, which may take seconds to make its first request. */
export const OTHER_PROCESS: AppTraits = { quietMs: 50, patienceMs: 10_000 }
