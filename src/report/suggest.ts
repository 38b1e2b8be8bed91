import { asSocketUrl } from '../formats/url/socket-url.ts'
import { patternOf } from '../formats/url/to-pattern.ts'
import type { SocketPart } from '../request/request.ts'
import type { RecordedRequest } from '../traffic/recorded-request.ts'
import { aroundSecrets, maskText } from './mask.ts'
import { quote } from './printable.ts'
import { isSecretName } from './secret-names.ts'
import { bodyMatcherFor } from './suggest-body.ts'

const LONGEST_URL = 2000

/** A declaration that takes this method, URL and body and no other, with no credential in it. Undefined if it would be too long. */
export function suggestDeclaration(entry: RecordedRequest): string | undefined {
  const { method, url, webSocket } = entry
  const pattern =
    url.origin + patternOf(url, { name: 'secret', isOpen: isSecretField, split: aroundSecretsOfSegments })
  // A pattern has no way to write these characters of a host as themselves.
  if (pattern.length > LONGEST_URL || /[{*]/.test(url.origin)) return undefined
  const bodyMatcher = bodyMatcherFor(entry)
  if (bodyMatcher === undefined) return undefined
  const needsNoBodyMatcher = /^(GET|HEAD)$/.test(method) && entry.body.size === 0
  return [
    `server.expect(${webSocket ? socketMatcherFor(webSocket, pattern) : routeMatcherFor(method, quote(pattern))})`,
    // A pattern with no query would take any.
    ...(pattern.includes('?') ? [] : ['  .andExpect(queryParamCount(0))']),
    ...(needsNoBodyMatcher ? [] : [`  .andExpect(${bodyMatcher})`]),
    ...(webSocket === 'message' ? [] : [`  .andRespond(${webSocket ? 'withMessages' : 'withSuccess'}())`]),
  ].join('\n')
}

function socketMatcherFor(part: SocketPart, pattern: string): string {
  return `${part === 'message' ? 'message' : 'webSocket'}(${quote(asSocketUrl(pattern))})`
}

function routeMatcherFor(method: string, url: string): string {
  if (method === 'DELETE') return `del(${url})`
  if (/^(GET|POST|PUT|PATCH|HEAD|OPTIONS)$/.test(method)) return `${method.toLowerCase()}(${url})`
  return `allOf(method(${quote(method)}), requestTo(${url}))`
}

function isSecretField(name: string, value: string): boolean {
  return isSecretName(name) || maskText(value) !== value
}

/** As in `;jsessionid=…`. A placeholder takes no slash, so each segment is cut by itself. */
function aroundSecretsOfSegments(path: string): string[] {
  const pieces = ['']
  for (const segment of path.split(/(?=\/)/)) {
    const [first, ...rest] = aroundSecrets(segment)
    pieces.push(pieces.pop()! + first, ...rest)
  }
  return pieces
}
