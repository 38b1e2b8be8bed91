/** A HAR 1.2 file. Tools add fields of their own, which start with an underscore. */
export interface Har {
  log: { version: string; creator: { name: string; version: string }; entries: HarEntry[] }
}

/** A header, query parameter or cookie in a HAR file. */
export interface HarField {
  name: string
  value: string
}

/** A request and its response in a HAR file. */
export interface HarEntry {
  startedDateTime: string
  /** In milliseconds. */
  time: number
  request: {
    method: string
    url: string
    httpVersion: string
    headers: HarField[]
    queryString: HarField[]
    cookies: HarField[]
    postData?: {
      mimeType: string
      text?: string
      /** `base64` for a binary body. HAR 1.2 has this for responses only, but Playwright reads it here too. */
      encoding?: string
      params?: Array<{ name: string; value?: string; fileName?: string; contentType?: string }>
    }
    headersSize: number
    bodySize: number
  }
  response: {
    /** 0 or less if there was no response. */
    status: number
    statusText: string
    httpVersion: string
    headers: HarField[]
    cookies: HarField[]
    content: { size: number; mimeType: string; text?: string; encoding?: string; comment?: string }
    redirectURL: string
    headersSize: number
    bodySize: number
  }
  cache: object
  timings: { send: number; wait: number; receive: number }
  comment?: string
  /** From Chrome and Playwright, such as `fetch` or `script`. */
  _resourceType?: string
  /** From `toHar()`: each `***` in the request stands for a credential. */
  _isMasked?: boolean
}

export function fieldOf(fields: readonly HarField[] | undefined, name: string): string | undefined {
  return fields?.find((field) => field.name.toLowerCase() === name)?.value
}

/** The fields of other tools that bear on a replay. */
export type ToolEntry = HarEntry & {
  pageref?: string
  /** From Safari: the network, or a cache. */
  _fetchType?: string
  /** From Chrome. */
  _initiator?: { type?: string }
  /** From Polly.js before version 6: the text is hex. */
  response: { content: { _isBinary?: boolean } }
}

export function queryOf(url: string): HarField[] {
  return [...new URLSearchParams(url.split(/\?(.*)/s)[1])].map(([name, value]) => ({ name, value }))
}
