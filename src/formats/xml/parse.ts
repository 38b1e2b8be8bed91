import { buildDocument } from '#xml-dom'
import { parseXmlTree } from './parse-tree.ts'
import { malformed } from './syntax.ts'
import type { XmlChild, XmlLeaf } from './tree.ts'
import { COMMENT, TEXT, XmlElement } from './tree.ts'

/** A full DOM, for users' own code. It is built from our tree, so that it holds the same in every runtime. */
export function parseXml(text: string, maxDepth: number, maxNodes = Infinity): Document {
  const document = buildDocument(writeChildren(parseXmlTree(text, maxDepth, maxNodes)))
  return typeof document === 'string' ? malformed(document) : document
}

function writeChildren(parent: XmlElement): string {
  let text = ''
  for (let child = parent.firstChild; child; child = child.nextSibling) text += write(child)
  return text
}

function write(node: XmlChild): string {
  if (node instanceof XmlElement) {
    const attributes = node.attributes.map(
      ({ nodeName, value }) => ` ${nodeName}="${escape(value, /[&<"\t\n\r]/g)}"`,
    )
    return `<${node.nodeName}${attributes.join('')}>${writeChildren(node)}</${node.nodeName}>`
  }
  const { nodeType, nodeName, nodeValue } = node as XmlLeaf
  if (nodeType === TEXT) return escape(nodeValue, /[&<>\r]/g)
  return nodeType === COMMENT ? `<!--${nodeValue}-->` : `<?${nodeName} ${nodeValue}?>`
}

function escape(text: string, special: RegExp): string {
  return text.replace(special, (character) => `&#${character.charCodeAt(0)};`)
}
