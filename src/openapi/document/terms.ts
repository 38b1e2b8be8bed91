import { isSequence } from '../breaches/sequences.ts'
import { Lineage } from '../schemas/lineage.ts'
import { Schemas } from '../schemas/schemas.ts'
import type { DocumentNode, Documents } from './documents.ts'
import { membersOf, unlessBroken } from './documents.ts'
import type { Content, DeclaredResponse, Encoding, Parameter, Terms } from './operations.ts'
import { normalStatusKey, SerializedExample } from './operations.ts'
import { marksOf } from './path-marks.ts'
import { keyNamesOf, securityOf } from './security-schemes.ts'
import { upgradedOperation } from './swagger.ts'

/** Reads the terms of a document's operations, which share its schemas. */
export class TermsReader {
  readonly #documents: Documents
  readonly #root: DocumentNode
  readonly #checksSecurity: boolean
  readonly #requestSchemas: Schemas
  readonly #responseSchemas: Schemas

  constructor(documents: Documents, root: DocumentNode, checksSecurity: boolean) {
    const isBefore31 = Boolean(root['swagger']) || /^3(\.0|$)/.test(String(root['openapi']))
    const lineage = new Lineage(documents)
    this.#documents = documents
    this.#root = root
    this.#checksSecurity = checksSecurity
    this.#requestSchemas = new Schemas(documents, lineage, { isBefore31, excluding: 'readOnly' })
    this.#responseSchemas = new Schemas(documents, lineage, { isBefore31, excluding: 'writeOnly' })
  }

  read(path: string, item: DocumentNode, given: DocumentNode): Terms {
    const documents = this.#documents
    const schemas = this.#requestSchemas
    const merged = { ...given, parameters: this.#parameterNodes(item, given) }
    const node: DocumentNode = this.#root['swagger']
      ? upgradedOperation(documents, this.#root, merged)
      : merged
    const parameters: DocumentNode[] = node['parameters']
    const wholeQuery = parameters.find((parameter) => parameter['in'] === 'querystring')
    const [queryContent] = this.#contents(wholeQuery ?? {}, schemas)
    const requestBody = documents.follow(node['requestBody'])
    return {
      parameters: parameters
        .filter((each) => each !== wholeQuery)
        .map((each) => this.#parameter(each, schemas)),
      wholeQuery: queryContent && { content: queryContent, isRequired: wholeQuery!['required'] === true },
      keyNames: [...keyNamesOf(documents, this.#root), ...marksOf(path).keys()],
      security: this.#checksSecurity ? securityOf(documents, this.#root, node) : [],
      isBodyRequired: requestBody['required'] === true,
      bodies: this.#contents(requestBody, schemas),
      responses: new Map(
        membersOf(node['responses']).map(([key, response]) => this.#response(key, response)),
      ),
      requestSchemas: schemas,
      responseSchemas: this.#responseSchemas,
    }
  }

  /** The operation's own take the place of its path's. */
  #parameterNodes(item: DocumentNode, operation: DocumentNode): DocumentNode[] {
    // OpenAPI describes these headers elsewhere, and has their declarations as parameters ignored.
    const reserved = this.#root['swagger']
      ? /^header (accept|content-type)$/
      : /^header (accept|content-type|authorization)$/
    const byKey = new Map<string, DocumentNode>()
    for (const given of [item['parameters'] ?? [], operation['parameters'] ?? []].flat()) {
      const node = this.#documents.follow(given)
      const key = `${node['in']} ${node['name']}`
      if (!reserved.test(key.toLowerCase()))
        byKey.set(node['in'] === 'header' ? key.toLowerCase() : key, node)
    }
    return [...byKey.values()]
  }

  #parameter(node: DocumentNode, schemas: Schemas, name = node['name'], place = node['in']): Parameter {
    if (typeof name !== 'string' || !/^(path|query|header|cookie)$/.test(place))
      throw new Error('a parameter needs a name, and an "in" of path, query, header or cookie')
    const [content] = this.#contents(node, schemas)
    const usualStyle = place === 'query' || place === 'cookie' ? 'form' : 'simple'
    return {
      name,
      place,
      isRequired: node['required'] === true,
      ...mannerOf(node, content?.mediaType.includes('json') ? 'json' : (node['style'] ?? usualStyle)),
      schema: content?.schema ?? schemas.translate(node['schema']),
      examples: [...this.#examples(node).values(), ...(content?.examples.values() ?? [])],
    }
  }

  #response(key: string, given: unknown): [string, DeclaredResponse] {
    if (!/^([1-5](\d\d|XX)|default)$/i.test(key)) throw new Error(`"${key}" is not a status`)
    const node = this.#documents.follow(given)
    const schemas = this.#responseSchemas
    return [
      normalStatusKey(key),
      { headers: this.#headers(node, schemas), contents: this.#contents(node, schemas) },
    ]
  }

  #headers(node: DocumentNode, schemas: Schemas): Parameter[] {
    return Object.entries(node['headers'] ?? {})
      .filter(([name]) => name.toLowerCase() !== 'content-type')
      .map(([name, header]) => this.#parameter(this.#documents.follow(header), schemas, name, 'header'))
  }

  #contents(node: DocumentNode, schemas: Schemas): Content[] {
    // Before 3.2, the schema of a sequence describes the whole in some documents, and an item in others.
    const describesSequences = String(this.#root['openapi']).startsWith('3.2')
    return membersOf(node['content']).map(([mediaType, given]) => {
      const content = this.#documents.follow(given)
      const hasItems = isSequence(mediaType) && (describesSequences || 'itemSchema' in content)
      const encodings = Object.entries<DocumentNode | null>(content['encoding'] ?? {})
      return {
        mediaType,
        schema: schemas.translate(content['schema']),
        itemSchema: hasItems ? schemas.translate(content['itemSchema']) : undefined,
        examples: this.#examples(content),
        encodings: new Map(
          encodings.map(([name, encoding]) => [name, this.#encoding(encoding ?? {}, schemas)]),
        ),
      }
    })
  }

  #encoding(node: DocumentNode, schemas: Schemas): Encoding {
    return {
      ...mannerOf(node, node['style'] ?? 'form'),
      mediaTypes: String(node['contentType'] ?? '').match(/[^,\s][^,]*/g) ?? [],
      headers: this.#headers(node, schemas),
    }
  }

  #examples(node: DocumentNode): Map<string, unknown> {
    const named = Object.entries(node['examples'] ?? {}).map(
      // A lost example takes nothing from the contract.
      ([name, example]) =>
        [name, exampleValue(unlessBroken(() => this.#documents.follow(example)) ?? {})] as const,
    )
    return new Map([['', node['example']] as const, ...named].filter(([, value]) => value !== undefined))
  }
}

function mannerOf(
  node: DocumentNode,
  style: string,
): Pick<Parameter, 'style' | 'isExploded' | 'allowsEmpty'> {
  const isExploded = node['explode'] ?? (style === 'form' || style === 'cookie')
  return { style, isExploded, allowsEmpty: node['allowEmptyValue'] }
}

function exampleValue({ value, dataValue, serializedValue }: DocumentNode): unknown {
  if (typeof serializedValue === 'string') return new SerializedExample(serializedValue)
  return dataValue === undefined ? value : dataValue
}
