import { requirePackage } from '../../platform/require-package.ts'

/** Required on first use, and only the parser: most tests have no GraphQL, and should not wait for it. */
export function loadGraphqlParser(): Pick<typeof import('graphql'), 'parse'> {
  return requirePackage('graphql/language/parser.js')
}
