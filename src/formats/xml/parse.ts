import { buildDocument } from '#xml-dom'
import { MalformedBodyError, nestedTooDeep } from '../../platform/errors.ts'

const DECLARATION = /^\s*(?:<\?xml\s[^<>]*\?>)?/
const FORBIDDEN = /[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u
const REFERENCE = /&(?:([^\s&;<>"']+);)?/g

/**
 * In order: a comment, a CDATA section, a processing instruction, a DOCTYPE, a tag, a reference,
 * and delimiters that belong to none of these. No part can match a text in two ways, and the scan
 * ends at the first stray `<`, which keeps it linear.
 */
const MARKUP =
  /<!--[^]*?-->|<!\[CDATA\[([^]*?)]]>|<\?[^]*?\?>|<!DOCTYPE\s[^"'[>]*(?:(?:"[^"]*"|'[^']*')[^"'[>]*)*(?:\[[^"'<\]]*(?:(?:<!--[^-]*(?:-[^-]+)*-->|<\?(?:[^?]|\?(?!>))*\?>|"[^"]*"|'[^']*'|<(?!!--|\?))[^"'<\]]*)*]\s*)?>|<(\/?)[^\s<>!?/="']+(?:\s+[^\s<>/="']+\s*=\s*(?:"[^"<]*"|'[^'<]*'))*\s*(\/?)>|&(?:([^\s&;<>"']+);)?|]]>|[<>]/g

/** Parses decoded text, with the same outcome on xmldom and on a browser's own parser. */
export function parseXml(text: string, maxDepth: number): Document {
  const forbidden = FORBIDDEN.exec(text)?.[0].charCodeAt(0)
  if (forbidden !== undefined) {
    refuse(`the character U+${forbidden.toString(16).toUpperCase().padStart(4, '0')} is not allowed`)
  }
  const document = buildDocument(simplify(text.replace(DECLARATION, '').replace(/\r\n?/g, '\n'), maxDepth))
  return typeof document === 'string' ? refuse(document) : document
}

/** Checks the depth and what xmldom overlooks, drops the DOCTYPE, and leaves each text in one piece. */
function simplify(source: string, maxDepth: number): string {
  let depth = 0
  let inProlog = true
  // Held back until the next tag, so that a comment never cuts a text in two.
  let comments = ''

  function rewrite({ 0: token, 1: cdata, 2: closing, 3: empty, 4: entity, index }: RegExpExecArray): string {
    if (closing !== undefined) {
      if (!closing && depth >= maxDepth) throw nestedTooDeep('XML', maxDepth)
      if (closing) depth--
      else if (!empty) depth++
      if (depth >= 0 && !(closing && empty)) {
        const held = comments
        comments = ''
        inProlog = false
        return held + token.replace(REFERENCE, checkReference)
      }
    } else if (token.startsWith('<!--')) {
      comments += token
      return ''
    } else if (token.startsWith('<!D') && inProlog) {
      inProlog = false
      return ''
    } else if (/^<\?(?!xml[\s?])/i.test(token)) {
      return token
    } else if (token[0] === '&') {
      return checkReference(token, entity)
    } else if (depth > 0 && (cdata !== undefined || token === '>')) {
      return (cdata ?? token).replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;')
    }
    return refuse(`unexpected ${JSON.stringify(source.slice(index, index + 40))}`)
  }

  // Not replace(), which finds every match before it lets the first one refuse the document.
  let simplified = ''
  let end = 0
  for (const match of source.matchAll(MARKUP)) {
    simplified += source.slice(end, match.index) + rewrite(match)
    end = match.index + match[0].length
  }
  return simplified + source.slice(end) + comments
}

function checkReference(reference: string, name: string | undefined): string {
  if (!name) refuse('a bare & must be written &amp;')
  if (name[0] === '#') {
    const code = /^#(\d+|x[\da-fA-F]+)$/.test(name) ? Number(`0${name.slice(1)}`) : 0
    if (code > 0x10ffff || FORBIDDEN.test(String.fromCodePoint(code))) {
      refuse(`${reference} is not an allowed character`)
    }
  } else if (!/^(amp|lt|gt|quot|apos)$/.test(name)) {
    refuse(`${reference} is a custom entity, and entities are not expanded`)
  }
  return reference
}

function refuse(cause: string): never {
  // A cause may quote the body, which can be megabytes long.
  throw new MalformedBodyError(
    `not well-formed XML: ${cause.length > 200 ? `${cause.slice(0, 200)}…` : cause}`,
  )
}
