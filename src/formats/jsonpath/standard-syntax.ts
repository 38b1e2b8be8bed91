import type { JSONPathQuery, jsonpath } from 'json-p3'
import { loadJsonP3 } from '#jsonpath-engines'

let loaded: { syntax: typeof jsonpath; environment: jsonpath.JSONPathEnvironment } | undefined

/** json-p3, with an environment that nobody else in the process can have changed. */
export function standard(): NonNullable<typeof loaded> {
  if (!loaded) {
    const syntax = loadJsonP3().jsonpath
    loaded = { syntax, environment: new syntax.JSONPathEnvironment() }
  }
  return loaded
}

const STRING = /'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"/gs
const STRING_OR_LEADING_ZERO =
  /'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|(?<=[\s=<>(,?&|!])(0(?=[.e])(?:\.\d+)?(?:e[+-]?\d+)?)/gis

/** Parses one bracketed segment by RFC 9535's grammar, and throws for anything outside it. */
export function parseStandard(brackets: string): JSONPathQuery {
  const bare = brackets.replace(STRING, "''")
  // json-p3 would take `@.price-1` for a name, and `[1:2 3]` for `[1:2:3]`.
  if (/\.[a-z_\u0080-\uffff][\w\u0080-\uffff]*-/i.test(bare)) {
    throw new Error("within a filter, a name with a hyphen is written ['a-b']")
  }
  if (/\d(\s+-?|-)\d/.test(bare)) throw new Error('two numbers have no comma or colon between them')

  // json-p3 refuses every number that starts with 0, even 0.5, but takes it as 5e-1.
  const respelled = brackets.replace(STRING_OR_LEADING_ZERO, (text, number?: string) => {
    if (!number) return text
    return Number(number) ? Number(number).toExponential() : '0'
  })
  return standard().environment.compile(`$${respelled}`)
}
