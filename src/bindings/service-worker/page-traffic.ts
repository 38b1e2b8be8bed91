import { isRedirect } from '../../responses/status-texts.ts'
import type { Core, Turn } from '../../traffic/binding.ts'
import type { Answer, IncomingRequest } from '../../traffic/call.ts'
import { cookieJarOf } from '../page/cookie-jar.ts'
import { readableHeaders } from '../page/cors.ts'
import { isDevServerTraffic } from '../page/dev-server.ts'
import { isResourceLoad } from '../page/loads.ts'
import { Tenancy } from './tenancy.ts'
import type { WorkerScript } from './worker-script.ts'

/** What is known of a request before it is sent. `isLoad`: it is a navigation, or the browser wants it for an element. */
export interface PageHead {
  readonly method: string
  readonly url: URL
  readonly headers: Headers
  readonly isLoad: boolean
}

export interface PageRequest extends PageHead, Pick<IncomingRequest, 'body' | 'signal' | 'hint'> {
  readonly credentials: RequestCredentials
  readonly mode: RequestMode
}

/** Does for a request what a browser and a real server would between them, whichever way it has come. */
export class PageTraffic {
  readonly tenancy = new Tenancy()
  /** Undefined until the worker runs. */
  script: WorkerScript | undefined
  /** Recognises the requests of a tool that shares the page, such as Storybook. */
  isToolTraffic: ((url: URL) => boolean) | undefined

  /** The server that has to judge the request, or to refuse it. Undefined lets it through. */
  judgeOf(head: PageHead): Core | undefined {
    const core = this.tenancy.ownerOf(head.method, head.url.href)
    return core && !this.letsPass(core, head) ? core : undefined
  }

  letsPass(core: Core, head: PageHead): boolean {
    return core.letsPass({ ...head, isResource: this.#isResource(core, head) })
  }

  /** Whether the worker script would bring the page a navigation that the page itself starts. */
  seesNavigationTo(url: string): boolean {
    const { script } = this
    const hidesReferrer = document.querySelector(
      'meta[name=referrer i]:is([content=no-referrer], [content*=origin]):not([content*=cross], [content^=same])',
    )
    return script?.isOld === false && url.startsWith(script.scope) && !hidesReferrer
  }

  async serve(core: Core, request: PageRequest, turn?: Turn): Promise<Answer> {
    const { method, url, credentials, mode } = request
    const { inFlight } = this.tenancy
    const jar = cookieJarOf(core)
    const headers = jar.withCookies(request.headers, url, credentials)
    if (!core.isClosed) inFlight.set(request, { key: `${method} ${url.href}` })
    const answer = await (turn ?? core).serve({
      ...request,
      headers,
      isResource: this.#isResource(core, request),
    })
    // A stream may stay open until the server closes.
    const isOpen = answer.type === 'response' && answer.reply.body instanceof ReadableStream
    if (!isOpen && !core.isClosed) inFlight.delete(request)
    if (answer.type !== 'response') return answer

    jar.store(answer.reply, url, credentials)
    if (mode !== 'cors') return answer
    const readable = readableHeaders(answer.reply, url, location.origin, credentials)
    if (!readable) return { type: 'error', error: undefined }
    // The browser needs it to follow a redirect, and then shows the app only the last hop.
    const redirect = answer.reply.headers.filter(
      ([name]) => name === 'location' && isRedirect(answer.reply.status),
    )
    const shown = [...new Set([...readable, ...redirect])]
    return { ...answer, reply: { ...answer.reply, headers: shown } }
  }

  #isResource(core: Core, head: PageHead): boolean {
    const { url, headers, isLoad } = head
    if (isLoad) return isResourceLoad(head, location.origin, core.settings)
    return isDevServerTraffic(url, headers.get('accept'), location.href) || this.isToolTraffic?.(url) === true
  }
}

export function headOf(method: string, address: string, manner: { isLoad: boolean }): PageHead {
  const headers = new Headers({ accept: '*/*' })
  return { method, url: new URL(address.split('#')[0]!), headers, ...manner }
}
