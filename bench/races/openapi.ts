import type { Race } from '../race.ts'

export const races: Race[] = ['YAML', 'JSON'].flatMap((format) =>
  ['expectation', 'stubs'].map((by): Race => [
    `OpenAPI, 1,000 operations in ${format}: load, and a first answer by ${by}`,
    ['openapi', 'firstAnswer', format, by],
    ['parsing it', 'openapi', 'parsing', format],
  ]),
)
