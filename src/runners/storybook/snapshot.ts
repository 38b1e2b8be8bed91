import type { Report } from '../../report/report.ts'

/** The preview sends a `Snapshot` as JSON text, because the channel would revive some strings as other values. */
export const SNAPSHOT_EVENT = 'expectwire/snapshot'
/** The panel asks for the current snapshot. */
export const REFRESH_EVENT = 'expectwire/refresh'

/** What the panel shows of a story's server. */
export interface Snapshot {
  readonly storyId: string
  /** It has a `play` function, and so is verified. */
  readonly isVerified: boolean
  /** The latest requests, and the failures among them. */
  readonly report: Report
  readonly failureCount: number
}
