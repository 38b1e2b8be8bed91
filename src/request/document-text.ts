import { copyBytes } from '../platform/bytes.ts'
import { decodeText } from './charset.ts'

/** The text of a file that a user has read as a string or as bytes. Undefined for any other value. */
export function documentText(file: unknown): string | undefined {
  const bytes = copyBytes(file)
  const text = bytes ? decodeText(bytes, undefined, true) : typeof file === 'string' ? file : undefined
  if (text?.slice(0, 8).includes('\0'))
    throw new Error('UTF-16 that was read as UTF-8. Pass its bytes instead')
  return text?.replace(/^\uFEFF/, '')
}
