import { parseParameterized } from '../../formats/header-values.ts'
import type { Content } from '../document/operations.ts'

export function isJson(mediaType: string): boolean {
  return /^[^;]*[/+]json\s*(;|$)/i.test(mediaType)
}

export function isForm(mediaType: string): boolean {
  return parseParameterized(mediaType).essence === 'application/x-www-form-urlencoded'
}

export function isMultipartForm(mediaType: string): boolean {
  return parseParameterized(mediaType).essence === 'multipart/form-data'
}

/** How closely a declared type or range fits a media type. 0 if it does not. */
export function fitOf(range: string, mediaType: string): number {
  const declared = parseParameterized(range)
  const sent = parseParameterized(mediaType)
  const [, type = '', suffix = ''] = /^([^/]*)\/[^+]*.*?(\+[^+]*)?$/.exec(sent.essence) ?? []
  const ranges = ['*/*', `${type}/*`, `*/*${suffix}`, `${type}/*${suffix}`, sent.essence]
  const fit = ranges.indexOf(declared.essence) + 1
  // Parameters only choose among declarations of one type, such as its versions.
  const agreements = [...declared.parameters].map(([name, value]) =>
    sent.parameters.get(name)?.toLowerCase() === value.toLowerCase() ? 0.01 : -0.01,
  )
  return fit && agreements.reduce((sum, each) => sum + each, fit)
}

export function contentFor(contents: readonly Content[], mediaType: string): Content | undefined {
  const fits = contents.map((content) => fitOf(content.mediaType, mediaType))
  const best = Math.max(...fits)
  return best > 0 ? contents[fits.indexOf(best)] : undefined
}
