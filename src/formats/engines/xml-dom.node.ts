import { requirePackage } from '../../platform/require-package.ts'

// Required on first use: most tests have no XML, and should not wait for it to load.
let xmldom: typeof import('@xmldom/xmldom') | undefined

/** The document, or the reason why the text is not one. */
export function buildDocument(text: string): Document | string {
  xmldom ??= requirePackage<typeof import('@xmldom/xmldom')>('@xmldom/xmldom')
  let cause: string | undefined
  const parser = new xmldom.DOMParser({
    locator: false,
    // The default also rewrites U+0085 and U+2028, which are ordinary text in XML 1.0.
    normalizeLineEndings: (source) => source,
    onError(level, message) {
      // xmldom repairs what it warns of, where a browser refuses it. U+FFFD alone is legal.
      if (level === 'warning' && message.includes('replacement character')) return
      cause ??= message
      throw new Error(message)
    },
  })
  try {
    const document = parser.parseFromString(text, 'application/xml')
    // xmldom keeps the whitespace around the root element, which XPath would count as nodes.
    for (const node of Array.from(document.childNodes)) {
      if (node.nodeType === node.TEXT_NODE) document.removeChild(node)
    }
    return document as unknown as Document
  } catch (error) {
    if (cause === undefined) throw error
    return cause
  }
}
