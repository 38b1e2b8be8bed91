import { messageOf } from '../../platform/errors.ts'
import { enclosed } from './brackets.ts'
import { isNumeric } from './comparison.ts'
import { childAt, childrenOf, descending, dotted, isContainer, type Step } from './location.ts'
import { scriptFilter, scriptIndex } from './script.ts'
import { parseStandard } from './standard-syntax.ts'
import { standardSteps } from './standard.ts'

const NAME = /^[a-zA-Z_\u0080-\ud7ff\ue000-\u{10ffff}][\w\u0080-\ud7ff\ue000-\u{10ffff}-]*/u

/** jsonpath-plus's type selectors, less those that no JSON value can satisfy. */
const TYPES: Record<string, (value: unknown) => boolean> = {
  array: (value) => Array.isArray(value),
  boolean: (value) => typeof value === 'boolean',
  integer: (value) => Number.isInteger(value) || typeof value === 'bigint',
  jsonReference: (value) => isContainer(value) && Object.hasOwn(value, '$ref'),
  null: (value) => value === null,
  number: (value) => isNumeric(value),
  object: (value) => isContainer(value),
  scalar: (value) => !isContainer(value),
  string: (value) => typeof value === 'string',
}

/** A step, and how many characters it took. */
type Read = [step: Step, length: number]

/**
 * Reads a path one segment at a time, so that a form of one dialect never changes how the
 * segments around it are read.
 */
export function parseSteps(expression: string): Step[] {
  const steps: Step[] = []
  let rest = /^[$.[]/.test(expression) ? expression.replace(/^\$/, '') : `.${expression}`
  while (rest) {
    rest = rest.replace(/^[ \t\r\n]+(?=[.[])/, '')
    const [step, length] = readStep(rest)
    steps.push(step)
    rest = rest.slice(length)
  }
  return steps
}

function readStep(source: string): Read {
  if (source === '..') return [descending((from) => [from]), 2]
  if (source.startsWith('..')) {
    const rest = source.slice(2)
    const [{ select }, length] = rest[0] === '[' ? readBrackets(rest) : readShorthand(rest, named)
    return [descending(select), length + 2]
  }
  if (source[0] === '.') {
    const [step, length] = readShorthand(source.slice(1), (name) => single(dotted(name)))
    return [step, length + 1]
  }
  if (source[0] === '[') return readBrackets(source)
  if (source[0] === '^') return [single(({ parent }) => (parent ? [parent] : [])), 1]
  if (source === '~') return [single(({ key }) => (key === undefined ? [] : [{ value: key }])), 1]
  if (source[0] === '~') throw new Error('nothing can follow ~')

  const [selector, type] = /^@(\w+)\(\)/.exec(source) ?? []
  if (!selector || !type) throw new Error(`unexpected ${JSON.stringify(source)}`)
  if (!Object.hasOwn(TYPES, type)) throw new Error(`${selector} is not a type of JSON value`)
  return [single((from) => (TYPES[type]!(from.value) ? [from] : [])), selector.length]
}

function readShorthand(source: string, stepFor: (name: string) => Step): Read {
  if (source[0] === '*') return [{ select: childrenOf, singular: false }, 1]
  const escaped = /^`[^.[^~]+/.exec(source)?.[0]
  if (escaped) return [named(escaped.slice(1)), escaped.length]
  const name = NAME.exec(source)?.[0]
  if (name) return [stepFor(name), name.length]
  throw new Error(
    `expected a name, not ${source ? JSON.stringify(source) : 'the end'}. ` +
      "An index is written [0], and an unusual name ['name']",
  )
}

function readBrackets(source: string): Read {
  const brackets = enclosed(source)
  try {
    return [standardSteps(parseStandard(brackets))[0]!, brackets.length]
  } catch (error) {
    const step = extendedBrackets(brackets.slice(1, -1).trim())
    if (step) return [step, brackets.length]
    // json-p3 ends with a position, which would count from this segment and not from the path.
    const cause = messageOf(error).replace(/ \('.*':\d+\)$/s, '')
    const remedy = /^\[\s*\?.*(==(?==)|@\w|\.\w+\()/s.test(brackets) ? '. A script is written [?(…)]' : ''
    throw new Error(`${cause} in ${brackets}${remedy}`, { cause: error })
  }
}

function extendedBrackets(content: string): Step | undefined {
  const script = content.replace(/^\?\s*/, '')
  if (script[0] === '(' && enclosed(script) === script) {
    return (script === content ? scriptIndex : scriptFilter)(script.slice(1, -1))
  }
  const names = content.split(',').map((name) => name.trim())
  if (names.length < 2 || !names.every((name) => NAME.exec(name)?.[0] === name)) return undefined
  return { select: (from) => names.flatMap((name) => childAt(from, name)), singular: false }
}

function named(name: string): Step {
  return single((from) => childAt(from, name))
}

function single(select: Step['select']): Step {
  return { select, singular: true }
}
