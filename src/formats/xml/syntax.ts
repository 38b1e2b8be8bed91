import { MalformedBodyError } from '../../platform/errors.ts'

const FORBIDDEN = /[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u
const REFERENCE = /&(?:([^\s&;<>"']+);)?/g
const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" }
const NAME_START =
  /^[A-Z_a-z\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c-\u200d\u2070-\u218f\u2c00-\u2fef\u3001-\udb7f\uf900-\ufdcf\ufdf0-\ufffd]/
const NOT_IN_NAME =
  /[^\w.\xb7\xc0-\xd6\xd8-\xf6\xf8-\u037d\u037f-\u1fff\u200c-\u200d\u203f\u2040\u2070-\u218f\u2c00-\u2fef\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\u{10000}-\u{effff}-]/u

/** Whether it is a name with no colon. */
export function isName(text: string): boolean {
  return NAME_START.test(text) && !NOT_IN_NAME.test(text)
}

export function checkCharacters(text: string): void {
  const forbidden = FORBIDDEN.exec(text)?.[0].charCodeAt(0)
  if (forbidden !== undefined)
    malformed(`the character U+${forbidden.toString(16).toUpperCase().padStart(4, '0')} is not allowed`)
}

export function resolveReferences(text: string): string {
  if (!text.includes('&')) return text
  // Not replace(), which finds every match before it lets the first one refuse the document.
  const pieces: string[] = []
  let end = 0
  for (const { 0: reference, 1: name, index } of text.matchAll(REFERENCE)) {
    pieces.push(text.slice(end, index), resolve(reference, name))
    end = index + reference.length
  }
  return pieces.join('') + text.slice(end)
}

function resolve(reference: string, name: string | undefined): string {
  if (!name) malformed('a bare & must be written &amp;')
  if (Object.hasOwn(ENTITIES, name)) return ENTITIES[name]!
  if (name[0] !== '#') malformed(`${reference} is a custom entity, and entities are not expanded`)
  const code = /^#(\d+|x[\da-fA-F]+)$/.test(name) ? Number(`0${name.slice(1)}`) : 0
  if (code > 0x10ffff || FORBIDDEN.test(String.fromCodePoint(code)))
    malformed(`${reference} is not an allowed character`)
  return String.fromCodePoint(code)
}

export function malformed(cause: string): never {
  // A cause may quote the body, which can be megabytes long.
  throw new MalformedBodyError(
    `not well-formed XML: ${cause.length > 200 ? `${cause.slice(0, 200)}…` : cause}`,
  )
}
