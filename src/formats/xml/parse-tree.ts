import { checkCharacters, isName, malformed, resolveReferences } from './syntax.ts'
import { TreeBuilder } from './tree-builder.ts'
import type { XmlDocument, XmlName } from './tree.ts'
import { COMMENT, INSTRUCTION, TEXT } from './tree.ts'

const DECLARATION = /^\s*(?:<\?xml\s[^<>]*\?>)?/
const TEXT_NAME: XmlName = { nodeType: TEXT, nodeName: '#text' }
const COMMENT_NAME: XmlName = { nodeType: COMMENT, nodeName: '#comment' }

// No part of these can match a text in two ways, and the scan ends at the first `<` that starts none, which keeps it linear.
const OPENING = /<([^\s<>!?/="']+)/y
const NEXT_ATTRIBUTE = /\s+([^\s<>/="']+)\s*=\s*(?:"([^"<]*)"|'([^'<]*)')/y
const TAG_END = /\s*(\/?)>/y
const CLOSING = /<\/([^\s<>]+)\s*>/y
const DOCTYPE =
  /<!DOCTYPE\s[^"'[>]*(?:(?:"[^"]*"|'[^']*')[^"'[>]*)*(?:\[[^"'<\]]*(?:(?:<!--[^-]*(?:-[^-]+)*-->|<\?(?:[^?]|\?(?!>))*\?>|"[^"]*"|'[^']*'|<(?!!--|\?))[^"'<\]]*)*]\s*)?>/y

/**
 * Parses decoded text, with the same outcome in every runtime. The DOCTYPE is dropped, and each text
 * is left in one piece. No library builds a tree this small synchronously, in Node and in browsers.
 */
export function parseXmlTree(xml: string, maxDepth: number, maxNodes = Infinity): XmlDocument {
  checkCharacters(xml)
  const source = xml.replace(DECLARATION, '').replace(/\r\n?/g, '\n')
  const builder = new TreeBuilder(maxDepth, maxNodes)
  let at = 0
  let inProlog = true
  let text = ''
  // Held back until the text ends, so that a comment never cuts a text in two.
  const comments: string[] = []

  function take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = at
    const match = pattern.exec(source)
    if (match) at = pattern.lastIndex
    return match
  }

  function takeBetween(opening: string, closing: string): string | undefined {
    if (!source.startsWith(opening, at)) return undefined
    const start = at + opening.length
    const end = source.indexOf(closing, start)
    if (end < 0) malformed(`${opening} is never closed`)
    at = end + closing.length
    return source.slice(start, end)
  }

  function endText(): void {
    if (text) builder.addLeaf(TEXT_NAME, text)
    text = ''
    if (comments.length > 0) for (const comment of comments.splice(0)) builder.addLeaf(COMMENT_NAME, comment)
  }

  function readText(): void {
    const end = source.indexOf('<', at)
    const run = source.slice(at, end < 0 ? undefined : end)
    if (run.includes(']]>')) malformed('a text has "]]>"')
    if (builder.isInRoot) text += resolveReferences(run)
    else if (run.trim()) malformed('there is text outside the root element')
    at += run.length
  }

  function readTag(): boolean {
    const closed = source[at + 1] === '/' ? take(CLOSING)?.[1] : undefined
    const name = closed ?? take(OPENING)?.[1]
    if (!name) return false
    inProlog = false
    endText()
    if (closed) builder.close(name)
    else readOpening(name)
    return true
  }

  function readOpening(name: string): void {
    if (source[at] === '>') {
      at++
      return builder.open(name, [])
    }
    const attributes: Array<[string, string]> = []
    for (
      let match = take(NEXT_ATTRIBUTE);
      match && attributes.length <= maxNodes;
      match = take(NEXT_ATTRIBUTE)
    )
      attributes.push([match[1]!, resolveReferences((match[2] ?? match[3]!).replace(/[\t\n]/g, ' '))])
    builder.open(name, attributes)
    const end = take(TAG_END) ?? malformed(`the tag <${name}> is cut short, or has a bad attribute`)
    if (end[1]) builder.close(name)
  }

  function readOtherMarkup(): void {
    const comment = takeBetween('<!--', '-->')
    if (comment !== undefined) {
      if (comment.includes('--') || comment.endsWith('-')) malformed('a comment has "--"')
      comments.push(comment)
      return
    }
    const instruction = takeBetween('<?', '?>')
    if (instruction !== undefined) return readInstruction(instruction)
    const cdata = builder.isInRoot ? takeBetween('<![CDATA[', ']]>') : undefined
    if (cdata !== undefined) text += cdata
    else if (inProlog && take(DOCTYPE)) inProlog = false
    else malformed(`unexpected ${JSON.stringify(/^<[^<>"'=]{0,20}/.exec(source.slice(at, at + 21))![0])}`)
  }

  function readInstruction(instruction: string): void {
    const [target] = instruction.split(/\s/, 1) as [string]
    if (target.toLowerCase() === 'xml') malformed('the XML declaration is not at the start')
    if (!isName(target.replaceAll(':', '_'))) malformed('a processing instruction has no valid name')
    endText()
    builder.addLeaf({ nodeType: INSTRUCTION, nodeName: target }, instruction.slice(target.length).trimStart())
  }

  while (at < source.length) {
    if (source[at] !== '<') readText()
    else if (!readTag()) readOtherMarkup()
  }
  endText()
  return builder.finish()
}
