/** Bounds on what a server spends on requests. A request past one fails with the limit's name. */
export interface Limits {
  /** The largest request body, before and after decompression. 64 MiB by default. */
  bodyBytes: number
  /** The deepest nesting of JSON or XML in a request. 512 by default. */
  nestingDepth: number
  /**
   * How many objects and arrays a request's JSON may have. XML may have half as many nodes, and a form
   * or a DOM a twentieth. 10,000,000 by default.
   */
  bodyNodes?: number
  /** How long to wait for an async matcher, an open upload, or a page's request that is on its way. 2000 by default. */
  waitMs: number
  /** How many of the latest requests the journal keeps. 10,000 by default. */
  journalRequests: number
  /** How many bytes of bodies the journal keeps. 64 MiB by default. */
  journalBytes: number
}

export const DEFAULT_LIMITS: Readonly<Required<Limits>> = {
  bodyBytes: 67_108_864,
  nestingDepth: 512,
  bodyNodes: 10_000_000,
  waitMs: 2000,
  journalRequests: 10_000,
  journalBytes: 67_108_864,
}
