import { escapeRegExp } from '../formats/escape-regexp.ts'
import { refuse } from '../platform/arguments.ts'
import { isRegExp } from '../platform/type-tag.ts'
import { MASK } from '../report/mask.ts'

/** Stands for any value, and says so in a report. */
export const ANY_VALUE = { asymmetricMatch: () => true, toString: () => 'any value' }

/** Which parts of a recorded request may differ when it is made again. */
export class Volatile {
  readonly #tests: RegExp[]
  readonly isMasked: boolean

  constructor(ignore: ReadonlyArray<string | RegExp>, { isMasked }: { isMasked: boolean }) {
    this.isMasked = isMasked
    this.#tests = ignore.map((field) => {
      if (isRegExp(field)) return field
      if (typeof field !== 'string') refuse("fromHar()'s option ignore", 'names, paths or RegExps', field)
      return new RegExp(`^${field.split('[*]').map(escapeRegExp).join('\\[\\d+\\]')}$`)
    })
  }

  isIgnored(...names: string[]): boolean {
    return this.#tests.some((test) => names.some((name) => name.search(test) >= 0))
  }

  /** The pieces of a text around the credentials that were masked in it. */
  split(text: string): string[] {
    return this.isMasked ? text.split(MASK) : [text]
  }

  expectedField(name: string, value: string): string | RegExp | typeof ANY_VALUE {
    return this.isIgnored(name) ? ANY_VALUE : this.expectedText(value)
  }

  expectedText(text: string): string | RegExp | typeof ANY_VALUE {
    const pieces = this.split(text)
    if (pieces.length === 1) return text
    return text === MASK ? ANY_VALUE : new RegExp(`^${pieces.map(escapeRegExp).join('.*?')}$`, 's')
  }
}
