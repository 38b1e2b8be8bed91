import { fetchForReal, isBrowser } from '../platform/real-network.ts'
import { settlesWithin } from '../platform/real-timer.ts'
import type { Report } from './report.ts'

const FETCH_WAIT_MS = 1000
const BASE64 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/'

interface SourceMap {
  sources: string[]
  mappings: string
}

/**
 * A stack in a page counts lines in transformed code. This turns the report's locations into those of
 * the user's source, where the dev server has put a source map in the script.
 */
export async function withSourceLines(report: Report): Promise<Report> {
  if (!isBrowser()) return report
  const maps = new Map<string, Promise<SourceMap>>()
  const declarations = report.failures.flatMap((failure) => [
    failure.expectation,
    failure.waitingFor,
    failure.takenElsewhere?.declaration,
  ])
  const corrections = (declarations as Array<{ location?: string } | undefined>).map(async (declaration) => {
    const [, file, line, column] = /^(.*):(\d+):(\d+)$/.exec(declaration?.location ?? '') ?? []
    if (!declaration || !file) return
    if (!maps.has(file)) maps.set(file, loadSourceMap(file))
    const { sources, mappings } = await maps.get(file)!
    if (sources.length === 1)
      declaration.location = file + originalPosition(mappings, Number(line), Number(column))
  })
  await settlesWithin(Promise.allSettled(corrections), FETCH_WAIT_MS)
  return report
}

async function loadSourceMap(file: string): Promise<SourceMap> {
  // Vite serves a file outside its root under /@fs.
  const url = location.origin + (file.startsWith('/') ? '/@fs' : '/') + file
  const script = await (await fetchForReal(new Request(url))).text()
  return JSON.parse(atob(/sourceMappingURL=data:[^,]*,(\S+)\s*$/.exec(script)![1]!)) as SourceMap
}

/** `:line:column` of the last mapping at or before a generated position, or nothing if that line has none. */
function originalPosition(mappings: string, line: number, column: number): string {
  // Generated column, source, source line and source column. Each segment holds their changes, as VLQs.
  const fields = [0, 0, 0, 0, 0]
  let position = ''
  for (const [index, segments] of mappings.split(';', line).entries()) {
    fields[0] = 0
    for (const segment of segments.split(',')) {
      for (const [field, digits] of (segment.match(/[g-z\d+/]*[A-Za-f]/g) ?? []).entries()) {
        const value = digits.split('').reduceRight((sum, digit) => sum * 32 + (BASE64.indexOf(digit) & 31), 0)
        fields[field]! += value & 1 ? -(value >> 1) : value >> 1
      }
      if (segment && index === line - 1 && (!position || fields[0] < column))
        position = `:${fields[2]! + 1}:${fields[3]! + 1}`
    }
  }
  return position
}
