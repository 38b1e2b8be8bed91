export type { Coverage, CoveredRequest, OperationCoverage } from '../openapi/coverage.ts'
export type { ExampleOptions } from '../openapi/examples/example.ts'
export { loadOpenApi } from '../openapi/load.ts'
export type { OpenApi, OpenApiOptions } from '../openapi/load.ts'
