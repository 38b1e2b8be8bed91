export type { RunnerHooks } from '../runners/hooks/runner-hooks.ts'
export { useMockServer } from '../runners/hooks/use-mock-server.ts'
