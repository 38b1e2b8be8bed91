import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createServer } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import { defineBrowserProvider } from '@vitest/browser'

// render() needs locators, and these find elements with no help from Playwright.
const LOCATORS = fileURLToPath(new URL('locators.js', import.meta.resolve('@vitest/browser-playwright')))

/** A provider that only opens a page, for builds that Playwright cannot drive. `command` starts a WebDriver server. */
export function webDriver({ command, capabilities }) {
  return defineBrowserProvider({
    name: 'webdriver',
    providerFactory(project) {
      project.browser.registerCommand('__vitest_viewport', () => {})
      let driver
      return {
        name: 'webdriver',
        supportsParallelism: false,
        initScripts: [LOCATORS],
        getCommandsContext: () => ({}),
        async openPage(_, url) {
          driver = await startDriver(command)
          const { sessionId } = await driver.post('/session', { capabilities: { alwaysMatch: capabilities } })
          await driver.post(`/session/${sessionId}/url`, { url })
        },
        close: () => driver?.stop(),
      }
    },
  })
}

async function startDriver([program, ...args]) {
  const probe = createServer().listen(0, '127.0.0.1')
  await once(probe, 'listening')
  const { port } = probe.address()
  await once(probe.close(), 'close')
  // In a group of its own, so that the browser ends with it.
  const child = spawn(program, [...args, `--port=${port}`], { detached: true, stdio: 'ignore' })
  const stop = () => {
    process.off('exit', stop)
    process.kill(-Number(child.pid), 'SIGTERM')
  }
  process.on('exit', stop)

  const origin = `http://127.0.0.1:${port}`
  while (!(await fetch(`${origin}/status`).catch(() => undefined))) {
    if (child.exitCode !== null) throw new Error(`${program} ended with ${child.exitCode}.`)
    await sleep(100)
  }
  async function post(path, body) {
    const headers = { 'content-type': 'application/json' }
    const response = await fetch(origin + path, { method: 'POST', headers, body: JSON.stringify(body) })
    const { value } = await response.json()
    if (!response.ok) throw new Error(`${path}: ${value.message}`)
    return value
  }
  return { post, stop }
}
