import type { MockServer, Report } from 'expectwire'

/** The error of a verification that must fail. */
export async function failureOf(
  server: MockServer,
  options?: { timeout: number },
): Promise<Error & { report: Report }> {
  const error = await server.verify(options).then(
    () => new Error('verify() passed, but should have failed.'),
    (rejection) => rejection,
  )
  if (error.name !== 'VerificationError') throw error
  return error
}

export async function failureKinds(server: MockServer) {
  return (await failureOf(server)).report.failures.map(({ kind }) => kind)
}

export function outcomes(server: MockServer) {
  return server.requests.map(({ outcome }) => outcome)
}

export function ignore() {}

export function sleep(ms: number) {
  return new Promise((resolve) => setTimeout(resolve, ms))
}
