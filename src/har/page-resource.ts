import { isCallType } from '../formats/resource-types.ts'
import { responseType } from './entry.ts'
import type { ToolEntry } from './format.ts'
import { fieldOf } from './format.ts'

const RESOURCE_ACCEPT =
  /^(text\/html, ?application\/xhtml|text\/css\b|image\/[\w+*]+(;q=[\d.]+)?, ?(image|\*)|(application|text)\/javascript, ?\*|(application\/)?font[/-]|(audio|video)\/\w+,)/i
const DATA_ACCEPT = /^[^,]*(json|event-stream|protobuf|grpc|\/xml)/i
const RESOURCE_TYPE =
  /^((image|font|audio|video)\/|text\/(css|vtt)|[^;]*((java|ecma)script|font|wasm|manifest\+json))/i
const DATA_TYPE = /^[^;]*(json|event-stream|protobuf|grpc|\/xml|csv)/i
const RESOURCE_PATH =
  /\.([cm]?js|css|png|jpe?g|gif|webp|avif|svg|ico|bmp|woff2?|[ot]tf|eot|mp[34]|m4s|webm|ogg|wasm)$/i
/** What a browser or its tools ask for by themselves, and may well get JSON for. */
const BROWSERS_OWN_PATH =
  /(\.([cm]?js|css)\.map|\.webmanifest|\/favicon\.ico|\/com\.chrome\.devtools\.json)([?#]|$)/

/** True for a page's resource, false for a call, and undefined when this evidence does not say. */
type Evidence = (entry: ToolEntry, creator: string) => boolean | undefined

/** The surest first. */
const EVIDENCE: Evidence[] = [byResourceType, byFetchMetadata, byRequestHeaders, byClient, byResponse]

/** Whether the browser loaded it as part of the page, as opposed to the app's code asking for it. */
export function isPageResource(entry: ToolEntry, creator: string): boolean {
  if (entry.request.method !== 'GET') return false
  for (const evidence of EVIDENCE) {
    const verdict = evidence(entry, creator)
    if (verdict !== undefined) return verdict
  }
  return false
}

function byResourceType({ _resourceType, _initiator, request }: ToolEntry): boolean | undefined {
  if (!_resourceType) return _initiator?.type === 'parser' || undefined
  const type = String(_resourceType).toLowerCase()
  // Chrome files icons and prefetches there, but some of a worker's calls too.
  if (type === 'other') return !DATA_ACCEPT.test(fieldOf(request.headers, 'accept') ?? '')
  return !isCallType(type)
}

/** Browsers send these headers to secure origins only. */
function byFetchMetadata({ request: { headers, url } }: ToolEntry): boolean | undefined {
  const purpose = ['sec-purpose', 'purpose', 'x-moz'].map((name) => fieldOf(headers, name)).join()
  const destination = fieldOf(headers, 'sec-fetch-dest')
  if (!destination) return purpose.includes('prefetch') || undefined
  // A script can label its own call as a prefetch, and that is in the mode `cors`.
  const isPrefetch = purpose.includes('prefetch') && fieldOf(headers, 'sec-fetch-mode') !== 'cors'
  return destination !== 'empty' || isPrefetch || BROWSERS_OWN_PATH.test(url)
}

function byRequestHeaders({ request: { headers } }: ToolEntry): boolean | undefined {
  const accept = fieldOf(headers, 'accept') ?? ''
  if (/^XMLHttpRequest$/i.test(fieldOf(headers, 'x-requested-with') ?? '')) return false
  if (RESOURCE_ACCEPT.test(accept) || fieldOf(headers, 'upgrade-insecure-requests')) return true
  const hasToken = /^Bearer /i.test(fieldOf(headers, 'authorization') ?? '')
  return hasToken || DATA_ACCEPT.test(accept) ? false : undefined
}

/** Whatever a program asks for is a call, an image included. */
function byClient({ request }: ToolEntry, creator: string): false | undefined {
  const agent = fieldOf(request.headers, 'user-agent')
  const isProgram = agent ? !agent.startsWith('Mozilla') : /^(Polly|Insomnia)/.test(creator)
  return isProgram || creator === 'expectwire' ? false : undefined
}

function byResponse(entry: ToolEntry): boolean {
  const type = responseType(entry) ?? ''
  const location = fieldOf(entry.response.headers, 'location') || entry.response.redirectURL
  const path = String(location || entry.request.url).replace(/[?#].*/s, '')
  if (RESOURCE_TYPE.test(type) || BROWSERS_OWN_PATH.test(path) || path.endsWith('/manifest.json')) return true
  if (DATA_TYPE.test(type)) return false
  // A page from the cache has no request headers. One with `Accept: */*` is a fragment that a script fetched.
  const isCached = entry.request.headers.length === 0 && Boolean(entry._fetchType ?? entry.pageref)
  return RESOURCE_PATH.test(path) || (isCached && /html/i.test(type))
}
