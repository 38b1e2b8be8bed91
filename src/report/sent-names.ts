import { parseCookies } from '../formats/header-values.ts'
import { decodeQueryText, splitQuery } from '../formats/url/percent-decode.ts'
import { pathStep } from '../matchers/values/compare-json.ts'
import type { BufferedRequest } from '../request/request.ts'
import { textOf } from './secrets.ts'

export const MOST_NAMES = 2000
const MOST_TEXT = 2 ** 18

export interface SentName {
  readonly name: string
  readonly value?: unknown
  /** For a key of JSON. */
  readonly path?: string
}

function fieldsOf(query: string): SentName[] {
  return splitQuery(query.slice(0, MOST_TEXT)).map(([name, value]) => ({
    name: decodeQueryText(name),
    value: decodeQueryText(value),
  }))
}

const READERS: Readonly<Record<string, (request: BufferedRequest) => SentName[]>> = {
  header: ({ headers }) => [...headers].map(([name, value]) => ({ name, value })),
  cookie: ({ headers }) => parseCookies(headers.get('cookie')).map(([name, value]) => ({ name, value })),
  query: ({ url }) => fieldsOf(url.search.slice(1)),
  'matrix parameter': ({ url }) =>
    [...url.pathname.matchAll(/;([^;=/]+)/g)].map(([, name]) => ({ name: name! })),
  form: (request) => fieldsOf(textOf(request)),
  part: ({ body }) => body.parts().map(({ name }) => ({ name })),
  body: (request) =>
    /^\s*</.test(textOf(request)) ? markupNames(textOf(request)) : keysOf(request.body.json()),
}

/** The first names that a request has in the place that a difference's subject stands for. */
export function sentNames(request: BufferedRequest, subject: string): SentName[] {
  try {
    return Object.hasOwn(READERS, subject) ? READERS[subject]!(request).slice(0, MOST_NAMES) : []
  } catch {
    // A body that cannot be read is a difference of its own.
    return []
  }
}

function markupNames(text: string): SentName[] {
  const matches = text.slice(0, MOST_TEXT).matchAll(/<(?:[\w.-]+:)?([\w.-]+)|\s(?:[\w.-]+:)?([\w.-]+)=["']/g)
  const names = new Set(Array.from(matches, ([, element, attribute]) => element ?? attribute!))
  return Array.from(names, (name) => ({ name }))
}

/** Shallow keys first. The items of a list are mostly alike, so a few stand for all. */
function keysOf(root: unknown): SentName[] {
  const keys: SentName[] = []
  const pending = [{ value: root, path: '$' }]
  for (const { value: holder, path: parent } of pending) {
    if (typeof holder !== 'object' || holder === null || pending.length > MOST_NAMES) continue
    const members = Array.isArray(holder)
      ? holder.slice(0, 3).keys()
      : Object.keys(holder).slice(0, MOST_NAMES)
    for (const name of members) {
      const value = (holder as Record<string | number, unknown>)[name]
      const path = parent + pathStep(name)
      pending.push({ value, path })
      if (typeof name === 'string') keys.push({ name, value, path })
    }
  }
  return keys
}
