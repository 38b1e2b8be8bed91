import type { DocumentNode } from './documents.ts'
import type { Schema, Schemas } from './schemas.ts'

export interface Parameter {
  readonly name: string
  readonly place: 'path' | 'query' | 'header' | 'cookie'
  readonly isRequired: boolean
  /** `json` for a parameter that is declared with `content`. */
  readonly style: string
  readonly isExploded: boolean
  readonly schema: Schema
  readonly example: unknown
}

export interface Content {
  readonly mediaType: string
  readonly schema: Schema
  /** By name. A lone `example` is under ''. */
  readonly examples: ReadonlyMap<string, unknown>
  /** How a form's fields are written, by name. */
  readonly encoding: DocumentNode
}

export interface DeclaredResponse {
  readonly headers: readonly Parameter[]
  readonly contents: readonly Content[]
}

export interface Operation {
  /** Its operationId, or else its method and path. */
  readonly id: string
  readonly method: string
  readonly path: string
  /** What its servers put before the path. */
  readonly basePaths: readonly string[]
  readonly parameters: readonly Parameter[]
  readonly isBodyRequired: boolean
  readonly bodies: readonly Content[]
  /** By `200`, `2XX` or `default`. */
  readonly responses: ReadonlyMap<string, DeclaredResponse>
}

export interface Description {
  readonly operations: readonly Operation[]
  readonly requestSchemas: Schemas
  readonly responseSchemas: Schemas
  /** The query parameters that carry API keys. */
  readonly keyNames: readonly string[]
}

/** The key of the response that covers a status. */
export function statusKeyOf({ responses }: Operation, status: number): string | undefined {
  return [String(status), `${Math.floor(status / 100)}XX`, 'default'].find((key) => responses.has(key))
}
