import { isRecord } from '../../platform/type-tag.ts'
import { StyleReader } from '../breaches/styles.ts'
import type { Schema } from '../schemas/keywords.ts'
import { NAME } from '../schemas/keywords.ts'
import type { Schemas } from '../schemas/schemas.ts'
import { plainText } from './write-fields.ts'

/** A value as the `xml` objects of its schemas have it written. */
export function writeXml(schemas: Schemas, schema: Schema, value: unknown): string {
  const reader = new StyleReader(schemas)
  const keyword = (of: Schema, name: string) => schemas.flatten(of).find((part) => part[name])?.[name]

  function nodeOf(of: Schema, usualName: string) {
    const { name = usualName, prefix, namespace, attribute, wrapped, nodeType } = keyword(of, 'xml') ?? {}
    const declaration = namespace ? ` xmlns${prefix ? `:${prefix}` : ''}="${escaped(namespace)}"` : ''
    const local = String(name)
      .replace(/[^\p{L}\d_.-]/gu, '_')
      .replace(/^(?![\p{L}_])/u, '_')
    return {
      name: prefix && namespace ? `${prefix}:${local}` : local,
      declaration,
      isAttribute: attribute === true || nodeType === 'attribute',
      isText: nodeType === 'text' || nodeType === 'cdata',
      isWrapped: wrapped === true || nodeType === 'element',
    }
  }

  function write(of: Schema, usualName: string, item: unknown, { isRoot = false } = {}): string {
    const { name, declaration, isText, isWrapped } = nodeOf(of, usualName)
    if (isText && !isRoot) return escaped(item)
    const element = (content: string, attributes = '') =>
      `<${name}${declaration}${attributes}>${content}</${name}>`
    if (Array.isArray(item)) {
      const items = keyword(of, 'items') ?? {}
      const itemName = isRoot ? (keyword(items, NAME) ?? 'item') : usualName
      const content = item.map((each) => write(items, isWrapped && !isRoot ? name : itemName, each)).join('')
      return isWrapped || isRoot ? element(content) : content
    }
    if (!isRecord(item)) return element(escaped(item))
    const properties = reader.propertiesOf(of)
    let attributes = ''
    let content = ''
    for (const [key, member] of Object.entries(item)) {
      const property = properties.get(key) ?? {}
      const node = nodeOf(property, key)
      if (!node.isAttribute) content += write(property, key, member)
      else {
        const isDeclared = !node.name.includes(':') || (declaration + attributes).includes(node.declaration)
        attributes += `${isDeclared ? '' : node.declaration} ${node.name}="${escaped(member)}"`
      }
    }
    return element(content, attributes)
  }

  const rootName = Array.isArray(value) ? 'root' : (keyword(schema, NAME) ?? 'root')
  return `<?xml version="1.0" encoding="UTF-8"?>\n${write(schema, rootName, value, { isRoot: true })}`
}

function escaped(value: unknown): string {
  return plainText(value).replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`)
}
