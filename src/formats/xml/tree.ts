// Just enough of the DOM for comparing and for XPath. A full DOM takes about ten times the memory,
// so that a few megabytes of XML would fill the heap.

export const ELEMENT = 1
export const ATTRIBUTE = 2
export const TEXT = 3
export const INSTRUCTION = 7
export const COMMENT = 8
export const DOCUMENT = 9

const PRECEDING = 2
const FOLLOWING = 4

/** Shared by the nodes that have it. */
export interface XmlName {
  readonly nodeType: number
  readonly nodeName: string
  readonly prefix?: string | undefined
  readonly localName?: string
  readonly namespaceURI?: string | undefined
}

export class XmlNode {
  readonly xmlName: XmlName
  /** Its place in document order. */
  readonly rank: number

  constructor(xmlName: XmlName, rank: number) {
    this.xmlName = xmlName
    this.rank = rank
  }

  get nodeType(): number {
    return this.xmlName.nodeType
  }

  get nodeName(): string {
    return this.xmlName.nodeName
  }

  get prefix(): string | undefined {
    return this.xmlName.prefix
  }

  get localName(): string | undefined {
    return this.xmlName.localName
  }

  get namespaceURI(): string | undefined {
    return this.xmlName.namespaceURI
  }

  compareDocumentPosition(other: XmlNode): number {
    return other.rank < this.rank ? PRECEDING : FOLLOWING
  }

  get ownerDocument(): XmlNode {
    const { parentNode, ownerElement } = this as { parentNode?: XmlNode; ownerElement?: XmlNode }
    return (parentNode ?? ownerElement)?.ownerDocument ?? this
  }
}

export class XmlAttribute extends XmlNode {
  value = ''
  ownerElement: XmlElement | undefined
  nextAttribute: XmlAttribute | undefined

  get name(): string {
    return this.nodeName
  }

  get nodeValue(): string {
    return this.value
  }
}

export class XmlChild extends XmlNode {
  parentNode: XmlElement | undefined
  previousSibling: XmlChild | undefined
  nextSibling: XmlChild | undefined
}

/** A text, a comment or a processing instruction. */
export class XmlLeaf extends XmlChild {
  nodeValue = ''
}

/** An element, or the document. */
export class XmlElement extends XmlChild {
  firstChild: XmlChild | undefined
  firstAttribute: XmlAttribute | undefined

  get attributes(): XmlAttribute[] & { item(index: number): XmlAttribute | undefined } {
    const list: XmlAttribute[] = []
    for (let attribute = this.firstAttribute; attribute; attribute = attribute.nextAttribute)
      list.push(attribute)
    return Object.assign(list, { item: list.at })
  }

  getAttributeNodeNS(uri: string | null, localName: string): XmlAttribute | null {
    return (
      this.attributes.find((one) => one.localName === localName && one.namespaceURI === (uri ?? undefined)) ??
      null
    )
  }

  getElementById(id: string): XmlElement | undefined {
    if (this.getAttributeNodeNS(null, 'id')?.value === id) return this
    for (let child = this.firstChild; child; child = child.nextSibling) {
      const found = child instanceof XmlElement && child.getElementById(id)
      if (found) return found
    }
    return undefined
  }
}

export class XmlDocument extends XmlElement {
  documentElement: XmlElement | undefined
  nodeCount = 1
}
