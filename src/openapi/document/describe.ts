import type { UrlPattern } from '../../formats/url/pattern.ts'
import { percentDecode } from '../../formats/url/percent-decode.ts'
import type { Template } from '../../formats/url/template.ts'
import { parseTemplate } from '../../formats/url/template.ts'
import { messageOf } from '../../platform/errors.ts'
import { isRecord } from '../../platform/type-tag.ts'
import type { DocumentNode, Documents } from './documents.ts'
import { membersOf, MissingDocument } from './documents.ts'
import type { Description, Operation, Terms } from './operations.ts'
import { normalStatusKey } from './operations.ts'
import { withoutMarks } from './path-marks.ts'
import { TermsReader } from './terms.ts'

const METHODS = new Map(
  ['GET', 'PUT', 'POST', 'DELETE', 'OPTIONS', 'HEAD', 'PATCH', 'TRACE', 'QUERY'].map((method) => [
    method.toLowerCase(),
    method,
  ]),
)

export interface DescribeOptions {
  readonly basePath: string | undefined
  readonly checksSecurity: boolean
}

/** Reads no more of each operation than it takes to route a request to it. */
export function describeApi(documents: Documents, root: DocumentNode, options: DescribeOptions): Description {
  const reader = new TermsReader(documents, root, options.checksSecurity)
  const usualBase = options.basePath ?? (root['swagger'] ? root['basePath'] : undefined)
  const usualBases = (usualBase === undefined && basePathsOf(root)) || serverPaths({ url: usualBase })
  const basesOf = (node: DocumentNode) => (options.basePath === undefined ? basePathsOf(node) : undefined)
  const operations: Operation[] = []
  const pathFaults: string[] = []

  function addPath(path: string, item: DocumentNode): void {
    const itemBases = basesOf(item) ?? usualBases
    const itemPatterns = patternsOf(itemBases, path)
    const add = (method: string, given: DocumentNode | null) => {
      const node = given?.['$ref'] ? documents.follow(given) : (given ?? {})
      const ownBases = basesOf(node)
      const patterns = ownBases ? patternsOf(ownBases, path) : itemPatterns
      operations.push(
        new DeclaredOperation(reader, item, node, method, path, ownBases ?? itemBases, patterns),
      )
    }
    for (const key in item) if (METHODS.has(key)) add(METHODS.get(key)!, item[key])
    for (const method in item['additionalOperations']) add(method, item['additionalOperations'][method])
  }

  const paths: DocumentNode = isRecord(root['paths']) ? root['paths'] : {}
  for (const path of Object.keys(paths).filter((key) => !key.startsWith('x-'))) {
    const given = paths[path]
    try {
      addPath(path, given?.['$ref'] ? documents.follow(given) : (given ?? {}))
    } catch (error) {
      if (error instanceof MissingDocument) throw error
      pathFaults.push(`in ${path}, ${messageOf(error)}`)
    }
  }
  return { operations, pathFaults }
}

class DeclaredOperation implements Operation {
  readonly id: string
  readonly method: string
  readonly path: string
  readonly basePaths: readonly string[]
  readonly patterns: readonly UrlPattern[]
  readonly #reader: TermsReader
  readonly #item: DocumentNode
  readonly #node: DocumentNode
  #terms: Terms | undefined

  constructor(
    reader: TermsReader,
    item: DocumentNode,
    node: DocumentNode,
    method: string,
    path: string,
    basePaths: readonly string[],
    patterns: readonly UrlPattern[],
  ) {
    this.id = String(node['operationId'] || `${method} ${path}`)
    this.method = method
    this.path = path
    this.basePaths = basePaths
    this.patterns = patterns
    this.#reader = reader
    this.#item = item
    this.#node = node
  }

  statuses(): string[] {
    return membersOf(this.#node['responses']).map(([key]) => normalStatusKey(key))
  }

  terms(): Terms {
    try {
      this.#terms ??= this.#reader.read(this.path, this.#item, this.#node)
    } catch (error) {
      if (error instanceof MissingDocument) throw error
      throw new Error(`in ${this.method} ${this.path}, ${messageOf(error)}`, { cause: error })
    }
    return this.#terms
  }
}

function patternsOf(basePaths: readonly string[], path: string): UrlPattern[] {
  const bare = withoutMarks(path)
  return basePaths.map((base) => ({
    origin: undefined,
    segments: (base + bare).slice(1).split('/').map(templateOf),
    takesRest: false,
    query: undefined,
    path: base + path,
  }))
}

/** A few, such as `{id}`, make up most of a document's. */
const templates = new Map<string, Template>()

/** Unlike in a URL pattern, any text can be a name, and only braces are special. */
function templateOf(source: string): Template {
  if (!source.includes('{')) return percentDecode(source)
  if (!templates.has(source)) templates.set(source, parseTemplate(source, percentDecode, /\{([^{}]+)\}/))
  return templates.get(source)!
}

function basePathsOf({ servers }: DocumentNode): string[] | undefined {
  if (!Array.isArray(servers) || servers.length === 0) return undefined
  return [...new Set(servers.flatMap((server) => serverPaths(server ?? {})))]
}

function serverPaths({ url, variables }: DocumentNode): string[] {
  let urls = [String(url ?? '')]
  for (const [name, variable] of membersOf(variables)) {
    const values = [variable?.['default'], variable?.['enum']].flat().filter((value) => value !== undefined)
    if (values.length === 0) continue
    const filled = urls.flatMap((text) => values.map((value) => text.replaceAll(`{${name}}`, () => value)))
    urls = [...new Set(filled)]
  }
  return urls.map((text) =>
    text
      .replace(/^([^/]*:)?\/\/[^/]*/, '')
      .replace(/^(\.?\/)?/, '/')
      .replace(/\/+$/, ''),
  )
}
