import { documentText } from '../formats/document-text.ts'
import { parseJson } from '../formats/json.ts'
import { messageOf } from '../platform/errors.ts'
import { printable } from '../report/printable.ts'

export interface Recording {
  /** The name of the tool that wrote it. */
  readonly creator: string
  readonly entries: readonly unknown[]
}

export function readRecording(har: unknown): Recording {
  let parsed: unknown
  try {
    const text = documentText(har)
    if (text?.trim() === '') throw new Error('an empty file')
    if (text?.startsWith('PK'))
      throw new Error('a zip archive. Have Playwright record to a path that ends in .har')
    if (text !== undefined && /^[^{\n]*\.har$/i.test(text))
      throw new Error('a path. Read the file, and pass its content')
    parsed = text === undefined ? har : parseJson(text, Infinity)
  } catch (error) {
    throw new TypeError(`fromHar() needs a HAR file, but got ${printable(messageOf(error))}.`, {
      cause: error,
    })
  }
  const { entries, creator } = Object(Object(parsed).log)
  if (!Array.isArray(entries))
    throw new TypeError('fromHar() needs a HAR file, but found no list at log.entries.')
  return { creator: String(creator?.name ?? ''), entries }
}
