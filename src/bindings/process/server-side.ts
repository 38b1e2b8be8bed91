import { refuse } from '../../platform/arguments.ts'
import type { Binding, Core } from '../../traffic/binding.ts'
import { defineBinding } from '../../traffic/binding.ts'
import { setOwnServers } from './own-servers.ts'
import { PreloadCheck } from './preload-check.ts'
import { startRelay } from './relay.ts'
import { tagOwnRequests } from './tag-own-requests.ts'
import { TAG_HEADER } from './tag.ts'

/** The origins that the option `serverSide` names. */
function originsOf(serverSide: unknown, baseURL: string | undefined): string[] {
  if (serverSide === false || serverSide === undefined) return []
  if (serverSide === true && !originOf(baseURL)) {
    throw new TypeError(
      "The option serverSide: true means the origin of baseURL, which is not set. Set it, or list the origins: serverSide: ['http://localhost:3000'].",
    )
  }
  if (serverSide === true) return [originOf(baseURL)!]
  if (!Array.isArray(serverSide))
    refuse('The option serverSide', 'true, false or a list of origins', serverSide)
  return serverSide.map((text) => originOf(text) ?? refuse('The option serverSide', 'http(s) origins', text))
}

function originOf(text: unknown): string | undefined {
  const url = typeof text === 'string' ? URL.parse(text) : null
  return url && /^https?:$/.test(url.protocol) ? url.origin : undefined
}

/** What the servers that `serverSide` names request while they serve this process, or a page that is bound to the same server. */
export function ownServers(serverSide: unknown, baseURL: string | undefined): Binding {
  const origins = originsOf(serverSide, baseURL)
  return defineBinding({
    async attach(core) {
      if (origins.length === 0) return pointToOption(core, originOf(baseURL))
      const check = new PreloadCheck(core, origins)
      await check.requireOfThoseUp()
      const isOwnServer = (url: URL) => origins.some((origin) => isSameServer(url, new URL(origin)))
      const relay = await startRelay(core, { side: 'server', isOwnServer })
      const has = (url: URL) => {
        const isOwn = origins.includes(url.origin)
        if (isOwn) check.noteUse(url.origin)
        return isOwn
      }
      setOwnServers(core, { has, headers: { [TAG_HEADER]: relay.tag } })
      const removals = [tagOwnRequests(has, relay.tag), core.beforeVerify(() => check.flush())]
      return () => {
        for (const remove of removals) remove()
        relay.close()
      }
    },
  })
}

/** A server that calls itself may use another name for this machine than the test does. */
function isSameServer(a: URL, b: URL): boolean {
  const isLocal = ({ hostname }: URL) => /^(localhost|127\.0\.0\.1|0\.0\.0\.0|\[::1?\])$/.test(hostname)
  return a.origin === b.origin || (a.protocol === b.protocol && a.port === b.port && isLocal(a) && isLocal(b))
}

function pointToOption(core: Core, appOrigin: string | undefined): () => void {
  return core.hintForUnmet(({ pattern, calls }) => {
    const origin = pattern?.origin
    if (calls > 0 || origin === undefined || origin === appOrigin) return undefined
    return "If the app's server makes this request, and not the page, set the option serverSide: true."
  })
}
