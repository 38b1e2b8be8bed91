import { settlesWithin } from '../../platform/real-timer.ts'

const SCRIPT_NAME = 'mockServiceWorker.js'
const CONTROL_WAIT_MS = 5000
const REMEDY =
  'Add the plugin expectwire() from "expectwire/vite", which serves it. Without Vite,\n\n' +
  '  npx msw init public --save\n\n' +
  'copies it into the folder "public". If you serve it from another place, pass serviceWorker({ url }).'

export interface WorkerScript {
  readonly url: string
  readonly scope: string
  /** MSW 2's, which sees no navigation and cannot take a header off a request. */
  readonly isOld: boolean
}

export function bindingError(cause: string): Error {
  return new Error(`Cannot bind to serviceWorker(): ${cause}`)
}

/** Finds the script, and resolves once its worker controls the page. */
export async function startWorkerScript(given: string | URL | undefined): Promise<WorkerScript> {
  const script = await findWorkerScript(given)
  const container = navigator.serviceWorker
  const isInControl = () => container.controller?.scriptURL === script.url
  const handover = new Promise<void>((resolve) => {
    container.addEventListener('controllerchange', () => isInControl() && resolve())
  })
  const { active } = await container.register(script.url)
  const wasRunning = active?.state === 'activated' && active.scriptURL === script.url
  // A forced reload leaves a page outside a worker that is running, until the next ordinary one.
  if (wasRunning && !container.controller && !(await settlesWithin(handover, 1000))) location.reload()
  if (isInControl() || (await settlesWithin(handover, CONTROL_WAIT_MS))) return script
  const holder = container.controller?.scriptURL ?? 'no worker'
  throw bindingError(
    `${holder} controls this page, so MSW's would see no request. Unregister other service workers in tests.`,
  )
}

/** Checked here, because a browser stays silent when the script is another one, or out of scope. */
async function findWorkerScript(given: string | URL | undefined): Promise<WorkerScript> {
  const folders = location.pathname.split('/').slice(0, -1)
  const paths = folders.map((_, depth) => `${folders.slice(0, depth + 1).join('/')}/${SCRIPT_NAME}`)
  const candidates = (given === undefined ? paths : [given]).map((path) => new URL(path, location.href).href)
  for (const url of candidates) {
    // Another page's worker may be active already, and is not to hold this request.
    const headers = navigator.serviceWorker.controller ? { accept: '*/*, msw/passthrough' } : undefined
    const response = await fetch(url, { headers }).catch(() => undefined)
    // A dev server answers an unknown path with its index page.
    if (!response?.ok || !response.headers.get('content-type')?.includes('javascript')) continue
    const scope = new URL('.', url).href
    if (!location.href.startsWith(scope))
      throw bindingError(
        `${url} can only serve pages under ${scope}. Put the script in a folder above ${location.pathname}.`,
      )
    const text = await response.text()
    if (/MOCK_ACTIVATE[^]*arrayBuffer|importScripts/.test(text))
      return { url, scope, isOld: /MOCK_ACTIVATE/.test(text) && !/CLIENT_CLOSE\b/.test(text) }
    throw bindingError(`${url} is not the worker script of MSW 2 or 3. Remove it. ${REMEDY}`)
  }
  throw bindingError(`there is no worker script at ${candidates.join(' or ')}. ${REMEDY}`)
}
