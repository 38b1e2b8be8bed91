import { parse } from 'graphql'

export function loadGraphqlParser(): Pick<typeof import('graphql'), 'parse'> {
  return { parse }
}
