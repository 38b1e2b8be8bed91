import { execFile } from 'node:child_process'
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { promisify } from 'node:util'
import { ORIGIN, range } from '../work.ts'

const FILES = 50

/** How each tool starts a test afresh, declares one reply, and checks after the test. */
const TOOLS = {
  expectwire: {
    imports: { expectwire: '{ get, withSuccess }', 'expectwire/hooks': '{ useMockServer }' },
    setUp: `const server = useMockServer()
      const declare = (url, body) => server.expect(get(url)).andRespond(withSuccess(body))`,
  },
  msw: {
    imports: { msw: '{ http, HttpResponse }', 'msw/node': '{ setupServer }' },
    setUp: `const server = setupServer()
      beforeAll(() => server.listen({ onUnhandledFrame: 'error' }))
      afterEach(() => server.resetHandlers())
      afterAll(() => server.close())
      const declare = (url, body) => server.use(http.get(url, () => HttpResponse.json(body)))`,
  },
  nock: {
    imports: { nock: 'nock' },
    setUp: `afterEach(() => expect(nock.isDone()).toBe(true))
      afterAll(() => nock.restore())
      const declare = (url, body) => nock('${ORIGIN}').get(new URL(url).pathname).reply(200, body)`,
  },
  stub: {
    imports: {},
    setUp: `const replies = new Map()
      beforeEach(() => replies.clear())
      globalThis.fetch = async (url) => Response.json(replies.get(url))
      const declare = (url, body) => replies.set(url, body)`,
  },
}

const TESTS = `
  for (let number = 0; number < 10; number++) {
    test('test ' + number, async () => {
      const ids = [0, 1, 2, 3, 4]
      for (const id of ids) declare('${ORIGIN}/items/' + id, { id })
      for (const id of ids) expect((await (await fetch('${ORIGIN}/items/' + id)).json()).id).toBe(id)
    })
  }`

const RUNNERS = {
  Vitest: ['node_modules/vitest/vitest.mjs', 'run', '--globals'],
  Jest: ['node_modules/jest/bin/jest.js'],
}

/** Each step runs 50 files of 10 tests of 5 requests, with the runner's default settings. */
export function suite(runner: keyof typeof RUNNERS, tool: keyof typeof TOOLS) {
  const { imports, setUp } = TOOLS[tool]
  // Jest can load these two only as ES modules, behind a flag.
  const needsFlag = runner === 'Jest' && (tool === 'msw' || tool === 'nock')
  const isModule = runner === 'Vitest' || needsFlag
  const head = Object.entries(imports).map(([from, names]) =>
    isModule ? `import ${names} from '${from}'` : `const ${names} = require('${from}')`,
  )
  const cwd = projectFolder(isModule)
  for (const index of range(FILES))
    writeFileSync(join(cwd, `${index}.test.js`), [...head, setUp, TESTS].join('\n'))
  const args = [...(needsFlag ? ['--experimental-vm-modules'] : []), ...RUNNERS[runner]]
  return () => promisify(execFile)(process.execPath, args, { cwd })
}

/** A runner treats a package as it would an installed one only under node_modules, so ours is copied there. */
function projectFolder(isModule: boolean): string {
  const folder = mkdtempSync(join(tmpdir(), 'expectwire-'))
  process.on('exit', () => rmSync(folder, { recursive: true }))
  mkdirSync(join(folder, 'node_modules'))
  for (const name of readdirSync('node_modules').filter((each) => !each.startsWith('.')))
    symlinkSync(resolve('node_modules', name), join(folder, 'node_modules', name))
  for (const name of ['package.json', 'dist'])
    cpSync(name, join(folder, 'node_modules/expectwire', name), { recursive: true })
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ type: isModule ? 'module' : 'commonjs' }))
  return folder
}
