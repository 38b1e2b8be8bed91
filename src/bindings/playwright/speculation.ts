/**
 * Keeps a page's speculation rules from taking effect. Chromium fetches what they name past every route and the
 * gate, and then shows that copy when the page navigates. Returns the undoing. Sent to pages as text.
 */
export function stopSpeculation(): () => void {
  const RULES = 'script[type=speculationrules]'

  function disarm(script: HTMLScriptElement) {
    script.type = 'text/plain'
    // Rules that are already read go with their element, and are not read again.
    script.parentNode?.insertBefore(script, script.nextSibling)
    // A framework may compare the document with what its server rendered.
    const restore = () => script.setAttribute('type', 'speculationrules')
    if (document.readyState === 'loading') document.addEventListener('readystatechange', restore)
    else restore()
  }

  const observer = new MutationObserver((records) => {
    for (const node of records.flatMap(({ addedNodes }) => [...addedNodes])) {
      if (!(node instanceof Element)) continue
      const scripts = node.matches(RULES) ? [node] : node.querySelectorAll(RULES)
      for (const script of scripts) disarm(script as HTMLScriptElement)
    }
    observer.takeRecords()
  })
  if (HTMLScriptElement.supports('speculationrules'))
    observer.observe(document, { childList: true, subtree: true })
  return () => observer.disconnect()
}
