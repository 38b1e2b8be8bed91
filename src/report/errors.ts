import type { CallSite } from '../platform/call-site.ts'
import { userFrames } from '../platform/call-site.ts'
import { renderReport } from './render.ts'
import type { Report } from './report.ts'

abstract class ReportError extends Error {
  /** The failure's facts, as plain JSON. */
  declare readonly report: Report

  constructor(name: string, report: Report) {
    super(renderReport(report))
    this.name = name
    // Not enumerable, or test runners would print all of it again below the message.
    Object.defineProperty(this, 'report', { value: report })
  }

  /** Goes by name, so that it holds across realms and across copies of this package. */
  protected static recognizes(value: unknown, name: string): boolean {
    return Object(value) === value && (value as Error).name === name && 'report' in (value as Error)
  }
}

/** What `fetch` rejects with when the server fails a request. `verify()` reports it even if the app swallows it. */
export class RequestMismatchError extends ReportError {
  constructor(report: Report) {
    super('RequestMismatchError', report)
  }

  static override [Symbol.hasInstance](value: unknown): boolean {
    return this.recognizes(value, 'RequestMismatchError')
  }
}

/** What `verify()` rejects with. */
export class VerificationError extends ReportError {
  constructor(report: Report) {
    super('VerificationError', report)
  }

  static override [Symbol.hasInstance](value: unknown): boolean {
    return this.recognizes(value, 'VerificationError')
  }
}

/** Gives the error the first of these stacks that reaches the user's code. */
export function startStackAt<E extends Error>(error: E, ...sites: Array<CallSite | undefined>): E {
  const frames = sites.map(userFrames).find((found) => found.length > 0)
  if (frames) error.stack = [`${error.name}: ${error.message}`, ...frames].join('\n')
  return error
}
