import { decodeQueryText, splitQuery } from '../formats/url/percent-decode.ts'
import type { RecordedRequest } from '../traffic/recorded-request.ts'
import { literal, quote } from './format-value.ts'
import { maskText } from './mask.ts'

const LONGEST_BODY = 300
const LONGEST_URL = 2000

/** A declaration that would take the request, with no credential in it. */
export function suggestDeclaration(entry: RecordedRequest): string | undefined {
  const { method } = entry
  const pattern = patternFor(entry.url)
  if (pattern.length > LONGEST_URL) return undefined
  const shorthand =
    method === 'DELETE' ? 'del' : /^(GET|POST|PUT|PATCH|HEAD|OPTIONS)$/.test(method) && method.toLowerCase()
  const url = quote(pattern)
  const target = shorthand ? `${shorthand}(${url})` : `allOf(method(${quote(method)}), requestTo(${url}))`
  const json = jsonFor(entry)
  return [
    `server.expect(${target})`,
    ...(json ? [`  .andExpect(body().json(${json}))`] : []),
    '  .andRespond(withSuccess())',
  ].join('\n')
}

/** Percent-encodes what a pattern would read as a placeholder. */
function patternFor({ origin, pathname, search }: URL): string {
  const path = pathname.replaceAll('/:', '/%3A').replace(/\/\*(?=\/|$)/g, '/%2A')
  let secrets = 0
  const fields = splitQuery(search.slice(1)).map(([name, value]) => {
    const field = `${name}=${value}`
    const isSecret = decodeQueryText(value) !== '' && maskText(field) !== field
    return isSecret ? `${name}={secret${++secrets}}` : field.replaceAll('{', '%7B')
  })
  return origin + path + (fields.length > 0 ? `?${fields.join('&')}` : '')
}

function jsonFor(entry: RecordedRequest): string | undefined {
  try {
    const text = literal(entry.body.json(), LONGEST_BODY, '() => true')
    return text.includes('…') ? undefined : text
  } catch {
    return undefined
  }
}
