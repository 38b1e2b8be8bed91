import type { Difference } from '../matchers/values/difference.ts'
import type { BufferedRequest, PathParams } from '../request/request.ts'
import { editDistance } from './edit-distance.ts'
import { splitCredential } from './mask.ts'
import { wordsOf } from './secret-names.ts'
import type { SentName } from './sent-names.ts'
import { MOST_NAMES, sentNames } from './sent-names.ts'

const LONGEST_NAME = 64
/** A shorter value may stand under another name by chance. */
const SHORTEST_TELLING_VALUE = 6
/** A larger body is not parsed only to look for a name that belongs elsewhere. */
const SMALL_BODY = 2 ** 16
const NOUNS: Readonly<Record<string, string>> = {
  header: 'header',
  query: 'query parameter',
  cookie: 'cookie',
  form: 'form field',
  body: 'body key',
}

/** Says under which name, or in which place, the request has what a difference found absent. */
export class NearNames {
  readonly #request: BufferedRequest
  readonly #isAskedFor: (subject: string, name: string) => boolean
  readonly #sent = new Map<string, SentName[]>()

  /** A name that `isAskedFor` by the expectation was sent on purpose, and is no slip. */
  constructor(
    request: BufferedRequest,
    params: PathParams,
    isAskedFor: (subject: string, name: string) => boolean,
  ) {
    this.#request = request
    this.#isAskedFor = isAskedFor
    this.#sent.set(
      'path parameter',
      Object.keys(params).map((name) => ({ name })),
    )
  }

  hintFor(difference: Difference): string | undefined {
    const { subject, path, expected, received, hint } = difference
    if (path === undefined || expected === undefined) return undefined
    const isEmptySelection =
      (Array.isArray(received) && received.length === 0) || (received === 0 && path.startsWith('count('))
    if (received !== undefined && !isEmptySelection) return undefined
    if (subject === 'body') return this.#inBody(difference, path)
    const name = path.replace(/ \([\w ]+\)$/, '')
    return hint?.includes(`"${name}"`) ? undefined : this.#amongFields(subject, name, expected)
  }

  #amongFields(subject: string, name: string, expected: unknown): string | undefined {
    if (this.#namesIn(subject).some((sent) => sent.name === name)) return undefined
    const spareIn = (place: string) =>
      this.#namesIn(place).filter((sent) => !this.#isAskedFor(place, sent.name))
    const absence = `There is no ${NOUNS[subject] ?? subject} "${name}"`
    const near =
      nearest(name, spareIn(subject)) ?? spareIn(subject).find(({ value }) => isSame(expected, value))
    if (near) return `${absence}, but there is "${near.name}".`
    const { hasArrived } = this.#request
    const isBodySmall = hasArrived && this.#request.body.size < SMALL_BODY
    const places = ['header', 'query', 'cookie', ...(isBodySmall ? ['body'] : [])]
    for (const place of places.filter((other) => other !== subject)) {
      const moved = spareIn(place).find(
        (sent) => essenceOf(sent.name) === essenceOf(name) || isSame(expected, sent.value),
      )
      if (moved) return `${absence}, but there is a ${NOUNS[place]} "${moved.name}".`
    }
    return undefined
  }

  #inBody({ missing }: Difference, path: string): string | undefined {
    if (missing) {
      const siblings: SentName[] = []
      for (const name of missing.among()) if (siblings.push({ name }) >= MOST_NAMES) break
      const near = nearest(missing.name, siblings)
      if (near) return `There is no key "${missing.name}", but there is "${near.name}".`
    }
    const sent = this.#namesIn('body')
    const steps = missing ? [missing.name] : (path.slice(0, 1000).match(/[A-Za-z_][\w-]*(?![\w(:-])/g) ?? [])
    const lacking = missing ? undefined : steps.find((step) => !sent.some(({ name }) => name === step))
    if (lacking) {
      const near = nearest(
        lacking,
        sent.filter(({ name }) => !steps.includes(name)),
      )
      return near && `The body has no "${lacking}", but it has "${near.name}".`
    }
    if (/[\]*]$/.test(path) && !missing) return undefined
    const namesakes = sent.filter(({ name }) => name === steps.at(-1))
    const elsewhere = namesakes.length === 1 ? namesakes[0]!.path : undefined
    const isMoved = elsewhere !== undefined && withoutIndexes(elsewhere) !== withoutIndexes(path)
    return isMoved ? `There is nothing at ${path}, but there is at ${elsewhere}.` : undefined
  }

  #namesIn(subject: string): SentName[] {
    if (!this.#sent.has(subject)) this.#sent.set(subject, sentNames(this.#request, subject))
    return this.#sent.get(subject)!
  }
}

function withoutIndexes(path: string): string {
  return path.replace(/\[[^"\]][^\]]*\]/g, '[]')
}

function isSame(expected: unknown, sent: unknown): boolean {
  if (typeof expected !== 'string' || typeof sent !== 'string') return false
  const [, wanted] = splitCredential(expected)
  return (
    wanted.length >= SHORTEST_TELLING_VALUE && !wanted.includes('/') && wanted === splitCredential(sent)[1]
  )
}

/** A name without its letter case, its separators and the `x-` of a header. */
function essenceOf(name: string): string {
  return name.toLowerCase().replace(/^x-|[^\p{L}\d]/gu, '')
}

function nearest(wanted: string, sent: readonly SentName[]): SentName | undefined {
  let best: SentName | undefined
  let least = Infinity
  for (const candidate of sent) {
    const distance = distanceBetween(wanted, candidate.name)
    if (distance >= least) continue
    least = distance
    best = candidate
  }
  return best
}

/** Infinite for names that are not near. */
function distanceBetween(wanted: string, sent: string): number {
  if (wanted === sent || Math.max(wanted.length, sent.length) > LONGEST_NAME) return Infinity
  const [a, b] = [essenceOf(wanted), essenceOf(sent)]
  if (a === b) return 0
  if (a === 'authorization' && /^auth(entication|token)?$/.test(b)) return 1
  const shortest = Math.min(a.length, b.length)
  const allowed = Number(shortest >= 3 && a.length + b.length > 6) + Number(shortest >= 8)
  const slips = Math.abs(a.length - b.length) > allowed ? Infinity : editDistance(a, b)
  if (slips <= allowed) return slips
  // As `id` and `userId` do. A shared first word says less: `accept` is not `accept-language`.
  const [few, many] = [wordsOf(wanted), wordsOf(sent)].toSorted((x, y) => x.length - y.length)
  return few!.length > 0 && few!.length < many!.length && many!.slice(-few!.length).join() === few!.join()
    ? 3
    : Infinity
}
