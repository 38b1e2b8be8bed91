import type { Responder } from 'expectwire'
import { anything, createMockServer, withSuccess } from 'expectwire'
import type { OpenApiOptions } from 'expectwire/openapi'
import { loadOpenApi } from 'expectwire/openapi'
import { posting } from './matching.ts'

export const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` })
export const json = (schema: unknown, rest = {}) => ({ content: { 'application/json': { schema, ...rest } } })
export const sending = (value: unknown) =>
  posting(JSON.stringify(value), { 'content-type': 'application/json' })
export const documentWith = (
  operation: object,
  { openapi = '3.1.0', path = '/a', method = 'post', schemas = {}, ...rest }: any = {},
) => ({
  openapi,
  paths: { [path]: { [method]: { operationId: 'op', responses: { 200: {} }, ...operation } } },
  components: { schemas },
  ...rest,
})

/** The contract's differences for one exchange, a line each. */
export async function breaches(
  document: object,
  url: string,
  init?: RequestInit,
  response: Responder = withSuccess(),
  options?: OpenApiOptions,
) {
  const server = createMockServer({ contract: await loadOpenApi(document, options) })
  server.expect(anything()).andRespond(response)
  await (await server.fetch(url, init)).arrayBuffer()
  const failures = await server.verify().then(
    () => [],
    (error) => error.report.failures,
  )
  return failures.flatMap(({ kind, cause, differences }: any) =>
    kind === 'contract'
      ? differences.map((it: any) => `${[it.subject, it.path].join(' ').trim()}: ${it.expected}`)
      : [cause],
  )
}

export const bodyBreaches = (schema: object, value: unknown, rest?: object) =>
  breaches(documentWith({ requestBody: json(schema) }, rest), '/a', sending(value))
export const replyBreaches = (schema: object, value: object, rest?: object) =>
  breaches(documentWith({ responses: { 200: json(schema) } }, rest), '/a', posting(null), withSuccess(value))

/** What `stubs` answers, once the contract has passed it. */
export async function stubbed(document: object, url = '/a', init: RequestInit = posting(null)) {
  const api = await loadOpenApi(document)
  const server = createMockServer({ contract: api })
  api.stubs(server)
  const response = await server.fetch(url, init)
  const text = await response.text()
  await server.verify()
  return { text, status: response.status, headers: Object.fromEntries(response.headers) }
}
