import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import { get, min, withSuccess } from 'expectwire'
import { expect } from 'expectwire/playwright'

/** From another process, since all that a test's own sends to the app is tagged. */
export async function untagged(url) {
  const script = 'console.log(await (await fetch(process.argv[1])).text())'
  return (await promisify(execFile)(process.execPath, ['--input-type=module', '-e', script, url])).stdout
}

/** A request with no test comes while this test's render is under way, and must not join it. */
export async function expectOwnRender({ request, server, baseURL }, path, upstream) {
  const gate = Promise.withResolvers()
  const call = server
    .expect(min(1), get(upstream))
    .andRespond(withSuccess({ name: 'mock-own' }).after(gate.promise))
  const own = request.get(path)
  await call.nextRequest({ timeout: 60_000 })
  expect(await untagged(baseURL + path)).not.toContain('mock-own')
  gate.resolve()
  expect(await (await own).text()).toContain('mock-own')
  expect(await untagged(baseURL + path)).not.toContain('mock-own')
  expect(await (await request.get(path)).text()).toContain('mock-own')
}
