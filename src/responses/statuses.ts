import { refuse, requireInteger } from '../platform/arguments.ts'
import type { MockResponse, ResponseBody } from './mock-response.ts'
import { ResponseBuilder, urlInHeader } from './mock-response.ts'
import { isRedirect } from './status-texts.ts'

/**
 * A response with any status from 200 to 599.
 * @example withStatus(422).body({ error: 'out of stock' })
 */
export function withStatus(code: number): MockResponse {
  return new ResponseBuilder({ status: code })
}

/** For a recorded response. Characters that a status line cannot hold are dropped. */
export function withStatusLine(status: number, statusText: string): MockResponse {
  return new ResponseBuilder({ status, statusText: statusText.replace(/[^\t -~\x80-\xff]/g, '') })
}

/**
 * 200. Objects and arrays become JSON.
 * @example withSuccess({ name: 'Ada' })
 * @example withSuccess('<ok/>', 'application/xml')
 */
export function withSuccess(body?: ResponseBody, mediaType?: string): MockResponse {
  const response = body === undefined ? withStatus(200) : withStatus(200).body(body)
  return mediaType === undefined ? response : response.mediaType(mediaType)
}

/** 201, with a `Location` header. */
export function withCreated(location: string | URL): MockResponse {
  return withStatus(201).header('location', urlInHeader('withCreated()', location))
}

/** A redirect, 302 by default. The client's request to `location` is judged like any other. */
export function withRedirect(
  location: string | URL,
  status: 301 | 302 | 303 | 307 | 308 = 302,
): MockResponse {
  if (!isRedirect(status)) refuse('withRedirect()', 'the status 301, 302, 303, 307 or 308', status)
  return withStatus(status).header('location', urlInHeader('withRedirect()', location))
}

/** 429, with a `Retry-After` header if seconds are given. */
export function withTooManyRequests(retryAfterSeconds?: number): MockResponse {
  if (retryAfterSeconds === undefined) return withStatus(429)
  requireInteger('withTooManyRequests()', retryAfterSeconds, 0)
  return withStatus(429).header('retry-after', retryAfterSeconds)
}

/** A response with the status 202. */
export function withAccepted(): MockResponse {
  return withStatus(202)
}

/** A response with the status 204. */
export function withNoContent(): MockResponse {
  return withStatus(204)
}

/** A response with the status 400. */
export function withBadRequest(): MockResponse {
  return withStatus(400)
}

/** A response with the status 401. */
export function withUnauthorized(): MockResponse {
  return withStatus(401)
}

/** A response with the status 403. */
export function withForbidden(): MockResponse {
  return withStatus(403)
}

/** A response with the status 404. */
export function withNotFound(): MockResponse {
  return withStatus(404)
}

/** A response with the status 409. */
export function withConflict(): MockResponse {
  return withStatus(409)
}

/** A response with the status 500. */
export function withInternalServerError(): MockResponse {
  return withStatus(500)
}

/** A response with the status 503. */
export function withServiceUnavailable(): MockResponse {
  return withStatus(503)
}

/** A response with the status 504. */
export function withGatewayTimeout(): MockResponse {
  return withStatus(504)
}
