import { isDevServerTraffic } from '../page/dev-server.ts'
import { isResourceLoad } from '../page/loads.ts'
import { ownServersOf } from '../process/own-servers.ts'
import type { Holder } from './holder.ts'
import type { PausedRequest } from './paused-request.ts'
import { isCall, pageOriginOf } from './paused-request.ts'

/** Whether the request passes unless it is declared, as the browser's own loads and the dev server's traffic do. */
export function isResource(request: PausedRequest, holder: Holder): boolean {
  const { method, url } = request
  if (isCall(request)) return isDevServerTraffic(url, request.headers['accept'], request.pageUrl)
  if (request.isNavigation) holder.appOrigin ??= url.origin
  const appOrigin = ownServersOf(holder.core)?.has(url)
    ? url.origin
    : (holder.appOrigin ?? pageOriginOf(request))
  return isResourceLoad({ method, url }, appOrigin, holder.core.settings)
}
