import { createRequire } from 'node:module'

/** Required on first use, and only the parser: most tests have no GraphQL, and should not wait for it. */
export function loadGraphqlParser(): Pick<typeof import('graphql'), 'parse'> {
  return createRequire(import.meta.url)('graphql/language/parser.js')
}
