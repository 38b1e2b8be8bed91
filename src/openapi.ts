export type { Coverage, CoveredRequest, OperationCoverage } from './integrations/openapi/coverage.ts'
export type { ExampleOptions } from './integrations/openapi/example.ts'
export { loadOpenApi } from './integrations/openapi/load.ts'
export type { OpenApi, OpenApiOptions } from './integrations/openapi/load.ts'
