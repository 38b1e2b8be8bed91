import type { YAMLError } from 'yaml'
import { parse } from 'yaml'
import { documentText } from '../../formats/document-text.ts'
import { percentDecode } from '../../formats/url/percent-decode.ts'
import { messageOf } from '../../platform/errors.ts'
import { isRecord } from '../../platform/type-tag.ts'

/** An object in an OpenAPI document, which nothing has checked yet. */
export type DocumentNode = Record<string, any>

/** Interrupts reading, which starts again once the document is there. */
export class MissingDocument extends Error {
  readonly url: string

  constructor(url: string) {
    super(`it refers to another document, ${url}`)
    this.url = url
  }
}

/** The main document, under the URL '', and those that it refers to. */
export class Documents {
  readonly #canLoad: boolean
  readonly #roots = new Map<string, unknown>()
  readonly #failures = new Map<string, Error>()
  /** The URL of the document that holds each node. */
  readonly #homes = new WeakMap<object, string>()
  /** Schemas by their `$id`, or by their document's URL and `$anchor`. */
  readonly #named = new Map<string, DocumentNode>()

  constructor(canLoad: boolean) {
    this.#canLoad = canLoad
  }

  add(url: string, source: unknown): unknown {
    const root = parseDocument(source)
    this.#roots.set(url, root)
    // The main document is walked only if a reference needs that, which most never do.
    if (url !== '') this.#index(url)
    return root
  }

  /** From now on, a reference to that document throws `error`. */
  giveUp(url: string, error: Error): void {
    this.#failures.set(url, error)
  }

  /** The main document, and the one that holds `node`. */
  rootsAround(node: object): DocumentNode[] {
    return [...new Set(['', this.#homes.get(node) ?? ''])].map((url) => this.#roots.get(url)).filter(isRecord)
  }

  /** What `reference` means where `node` stands. */
  resolve(node: object, reference: string = (node as DocumentNode)['$ref']): any {
    const [file = '', fragment = ''] = reference.split('#')
    const isAnchor = /^[^/]/.test(fragment)
    if (file || isAnchor) this.#index('')
    const url = this.#urlOf(file, this.#homes.get(node) ?? '')
    let target = this.#named.get(file) ?? this.#rootAt(url)
    if (isAnchor) target = this.#named.get(`${url}#${fragment}`)
    else
      for (const key of pointerKeys(fragment))
        target = Object.hasOwn(Object(target), key) ? (target as DocumentNode)[key] : undefined
    if (target === undefined || target === null) throw new Error(`the $ref "${reference}" leads nowhere`)
    return target
  }

  /** The object that a node is, or refers to. */
  follow(node: unknown): DocumentNode {
    const seen = new Set<unknown>()
    let current = node
    while (isRecord(current) && typeof current['$ref'] === 'string') {
      if (seen.has(current)) throw new Error(`the $ref "${current['$ref']}" leads only back to itself`)
      seen.add(current)
      current = this.resolve(current)
    }
    return isRecord(current) ? current : {}
  }

  #urlOf(file: string, home: string): string {
    if (!file) return home
    const self: unknown = (this.#roots.get('') as DocumentNode)['$self']
    if (typeof self !== 'string') return joinUrl(home, file)
    const url = joinUrl(home || self, file)
    return url === self ? '' : url
  }

  #rootAt(url: string): unknown {
    if (this.#failures.has(url)) throw this.#failures.get(url)!
    if (this.#roots.has(url)) return this.#roots.get(url)
    if (this.#canLoad) throw new MissingDocument(url)
    throw new Error(`it refers to another document, ${url}. Nothing is fetched unless you pass loadRef`)
  }

  #index(url: string): void {
    for (const pending = [this.#roots.get(url)]; pending.length > 0;) {
      const node = pending.pop() as DocumentNode | null
      if (typeof node !== 'object' || node === null || this.#homes.has(node)) continue
      this.#homes.set(node, url)
      if (typeof node['$id'] === 'string') this.#named.set(node['$id'], node)
      if (typeof node['$anchor'] === 'string') this.#named.set(`${url}#${node['$anchor']}`, node)
      for (const child of Object.values(node)) pending.push(child)
    }
  }
}

/** An object's members, but for its extensions. */
export function membersOf(node: unknown): Array<[string, any]> {
  return Object.entries(isRecord(node) ? node : {}).filter(([key]) => !key.startsWith('x-'))
}

/** For a search through parts of the document that the operation at hand may not need. */
export function unlessBroken<T>(read: () => T): T | undefined {
  try {
    return read()
  } catch (error) {
    if (error instanceof MissingDocument) throw error
    return undefined
  }
}

export function pointerKeys(pointer: string): string[] {
  return pointer
    .split('/')
    .slice(1)
    .map((key) => percentDecode(key).replaceAll('~1', '/').replaceAll('~0', '~'))
}

function parseDocument(source: unknown): unknown {
  const text = documentText(source)
  // A copy, so that later changes to the user's object change nothing.
  if (text === undefined) return structuredClone(source)
  try {
    if (/^\s*\{/.test(text)) return JSON.parse(text)
  } catch {
    // YAML's flow style starts the same way, and its errors give the line.
  }
  // The parser does not take a lone CR for a line break, as YAML does.
  const yaml = text.replace(/\r(?!\n)/g, '\n')
  try {
    return parse(yaml, { merge: true, maxAliasCount: 10_000, logLevel: 'error' })
  } catch (error) {
    throw new Error(`it is neither JSON nor YAML: ${syntaxFault(yaml, error)}`, { cause: error })
  }
}

/** The parser's words seldom name the cause, such as a comment or a no-break space, but the line shows it. */
function syntaxFault(yaml: string, error: unknown): string {
  const words = messageOf(error).split('\n')[0]!.replace(/:$/, '')
  const start = (error as Partial<YAMLError>).linePos?.[0]
  const line = start && yaml.split('\n')[start.line - 1]?.trim()
  if (!line) return words
  return `${words}. That line starts ${JSON.stringify(line.slice(0, 40)).replaceAll('\xa0', '\\u00a0')}`
}

/** The main document has no URL, so references from it stay relative. */
function joinUrl(base: string, reference: string): string {
  const absolute = URL.parse(reference) ?? URL.parse(reference, base)
  if (absolute || reference.startsWith('/')) return absolute?.href ?? reference
  const kept: string[] = []
  for (const piece of [...base.split('/').slice(0, -1), ...reference.split('/')]) {
    if (piece === '..' && kept.length > 0 && kept.at(-1) !== '..') kept.pop()
    else if (piece !== '.') kept.push(piece)
  }
  return kept.join('/')
}
