import { execFileSync } from 'node:child_process'
import { ORIGIN, USER } from '../work.ts'

const REPLY = JSON.stringify(USER)

/** Each imports a tool, and has it answer /users/7. */
const SET_UPS = {
  expectwire: `
    const { createMockServer, get, withSuccess } = await import('expectwire')
    const { nodeProcess } = await import('expectwire/node')
    const server = createMockServer()
    await server.bindTo(nodeProcess())
    server.expect(get('${ORIGIN}/users/7')).andRespond(withSuccess(${REPLY}))`,
  msw: `
    const { http, HttpResponse } = await import('msw')
    const { setupServer } = await import('msw/node')
    setupServer(http.get('${ORIGIN}/users/7', () => HttpResponse.json(${REPLY}))).listen()`,
  nock: `
    const { default: nock } = await import('nock')
    nock('${ORIGIN}').get('/users/7').reply(200, ${REPLY})`,
}

/** Each step is a new process, which times itself from before the imports to the end of the first reply. */
export function firstRequest(tool: keyof typeof SET_UPS) {
  const script = `const start = performance.now()
    ${SET_UPS[tool]}
    const { id } = await (await fetch('${ORIGIN}/users/7')).json()
    if (id !== ${USER.id}) throw new Error('Wrong reply')
    console.log(performance.now() - start)`
  const args = ['--input-type=module', '-e', script]
  return async () => ({ ms: Number(execFileSync(process.execPath, args, { timeout: 60_000 })) })
}
