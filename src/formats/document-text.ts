import { copyBytes } from '../platform/bytes.ts'
import { decodeText } from './charset.ts'

/** The text of a file that a user has read as a string or as bytes. Undefined for any other value. */
export function documentText(file: unknown): string | undefined {
  const bytes = copyBytes(file)
  const text = bytes ? decodeFile(bytes) : file
  if (typeof text !== 'string') return undefined
  if (text.slice(0, 8).includes('\0'))
    throw new Error('UTF-16 that was read as UTF-8. Pass its bytes instead')
  return text.replace(/^\uFEFF/, '')
}

function decodeFile(bytes: Uint8Array): string {
  try {
    return decodeText(bytes, undefined, true)
  } catch (error) {
    throw new Error('bytes that are neither UTF-8 nor UTF-16. Save the file as UTF-8', { cause: error })
  }
}
