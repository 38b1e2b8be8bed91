import { refuse, requireOptions, requireToken } from '../platform/arguments.ts'

/** The attributes of a cookie that a response sets. */
export interface CookieAttributes {
  /** `/` by default. */
  path?: string
  domain?: string
  /** In seconds. */
  maxAge?: number
  expires?: Date
  httpOnly?: boolean
  secure?: boolean
  partitioned?: boolean
  sameSite?: 'Strict' | 'Lax' | 'None' | 'strict' | 'lax' | 'none'
}

const SPELLINGS = {
  path: 'Path',
  domain: 'Domain',
  maxAge: 'Max-Age',
  expires: 'Expires',
  httpOnly: 'HttpOnly',
  secure: 'Secure',
  partitioned: 'Partitioned',
  sameSite: 'SameSite',
}

export function setCookieValue(name: string, value: string, attributes: CookieAttributes): string {
  requireToken('cookie()', name)
  requireOptions('cookie()', attributes, Object.keys(SPELLINGS))
  if (typeof value !== 'string') refuse('cookie()', 'a string value', value)
  // A semicolon would turn the rest of the user's text into attributes.
  const escape = (text: string) => text.replace(/[^ -:<-~]+/gu, encodeURIComponent)
  const pieces = Object.entries({ path: '/', ...attributes }).flatMap(([key, setting]: [string, unknown]) => {
    const spelling = SPELLINGS[key as keyof CookieAttributes]
    if (setting === undefined || typeof setting === 'boolean') return setting ? [spelling] : []
    return `${spelling}=${escape(key === 'expires' ? new Date(setting as Date).toUTCString() : `${setting as string}`)}`
  })
  return [`${name}=${escape(value)}`, ...pieces].join('; ')
}
