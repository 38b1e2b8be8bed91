/** The document, or the reason why the text is not one. */
export function buildDocument(text: string): Document | string {
  const document = new DOMParser().parseFromString(text, 'application/xml')
  // Browsers report a failure as an element, in XHTML's namespace or in Firefox's own.
  for (const report of document.getElementsByTagName('parsererror')) {
    if (/\/1999\/xhtml$|\/parsererror\.xml$/.test(report.namespaceURI ?? '')) {
      return (report.querySelector('div') ?? report).textContent.trim().split('\n')[0]!
    }
  }
  return document
}
