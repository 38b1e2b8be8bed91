import type { TestProject } from 'vitest/node'
import { startRealServer } from './real-server.ts'

declare module 'vitest' {
  interface ProvidedContext {
    realOrigin: string
  }
}

export default async function setup(project: TestProject) {
  const real = await startRealServer()
  project.provide('realOrigin', real.origin)
  return () => real.close()
}
