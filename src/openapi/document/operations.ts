import type { UrlPattern } from '../../formats/url/pattern.ts'
import type { Schema } from '../schemas/keywords.ts'
import type { Schemas } from '../schemas/schemas.ts'

export interface Parameter {
  readonly name: string
  readonly place: 'path' | 'query' | 'header' | 'cookie'
  readonly isRequired: boolean
  /** `json` for a parameter that is declared with `content`. */
  readonly style: string
  readonly isExploded: boolean
  /** Undefined leaves an empty value to the schema. */
  readonly allowsEmpty: boolean | undefined
  readonly schema: Schema
  readonly examples: readonly unknown[]
}

/** How one field of a form is written. */
export interface Encoding {
  readonly style: string
  readonly isExploded: boolean
  readonly allowsEmpty: boolean | undefined
  /** The media types that its parts may have. Empty if none is declared. */
  readonly mediaTypes: readonly string[]
  readonly headers: readonly Parameter[]
}

/** A body that the document gives as it is sent, and not as the value that it stands for. */
export class SerializedExample {
  readonly text: string

  constructor(text: string) {
    this.text = text
  }
}

export interface Content {
  readonly mediaType: string
  readonly schema: Schema
  /** Set if the body is a sequence, such as JSON Lines, and its schemas describe it as one. */
  readonly itemSchema: Schema | undefined
  /** By name. A lone `example` is under ''. */
  readonly examples: ReadonlyMap<string, unknown>
  /** By the name of the field. */
  readonly encodings: ReadonlyMap<string, Encoding>
}

export interface DeclaredResponse {
  readonly headers: readonly Parameter[]
  readonly contents: readonly Content[]
}

/** Where a security scheme has a request carry its credential. */
export interface Credential {
  readonly schemeName: string
  readonly place: 'query' | 'header' | 'cookie'
  readonly name: string
  /** For `Authorization`, the words that may start it. */
  readonly prefixes: readonly string[]
}

/** What an operation asks of a request, and promises of a response. */
export interface Terms {
  readonly parameters: readonly Parameter[]
  /** Set if the query is declared as one value. */
  readonly wholeQuery: { readonly content: Content; readonly isRequired: boolean } | undefined
  /** The query parameters that carry API keys, or that its path names. */
  readonly keyNames: readonly string[]
  /** Alternatives, each with all that it needs. Empty unless security is checked. */
  readonly security: ReadonlyArray<readonly Credential[]>
  readonly isBodyRequired: boolean
  readonly bodies: readonly Content[]
  /** By `200`, `2XX` or `default`. */
  readonly responses: ReadonlyMap<string, DeclaredResponse>
  readonly requestSchemas: Schemas
  readonly responseSchemas: Schemas
}

export interface Operation {
  /** Its operationId, or else its method and path. */
  readonly id: string
  readonly method: string
  readonly path: string
  /** What its servers put before the path. */
  readonly basePaths: readonly string[]
  /** Its path under each of those, on any origin. */
  readonly patterns: readonly UrlPattern[]
  /** Each is `200`, `2XX` or `default`. */
  statuses(): string[]
  /** Read on first use, so that neither their cost nor their faults fall on other operations. Throws on a fault. */
  terms(): Terms
}

export interface Description {
  readonly operations: readonly Operation[]
  /** Why each path that could not be read has no operations. */
  readonly pathFaults: readonly string[]
}

/** The one of `keys` that covers a status. */
export function statusKeyOf(keys: readonly string[], status: number): string | undefined {
  return [String(status), `${Math.floor(status / 100)}XX`, 'default'].find((key) => keys.includes(key))
}

export function normalStatusKey(key: string): string {
  return /^default$/i.test(key) ? 'default' : key.toUpperCase()
}
