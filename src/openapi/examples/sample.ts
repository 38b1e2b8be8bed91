import { stringifyJson } from '../../formats/json.ts'
import type { Schema } from '../schemas/keywords.ts'
import { PREFERRED, VARIANTS } from '../schemas/keywords.ts'
import type { Schemas } from '../schemas/schemas.ts'
import { isValid } from '../schemas/validate.ts'
import { sampleNumbers, valuesAt } from './bounds.ts'
import type { Inside } from './sample-containers.ts'
import { sampleLists, sampleObjects } from './sample-containers.ts'
import { sampleTexts } from './sample-text.ts'

/** Below this depth, only what is required is filled in. Richly linked schemas would otherwise grow without end. */
const FULL_DEPTH = 4
const DEEPEST = 32
/** After this many values, only what is required is filled in. */
const FULL_EFFORT = 3000
/** Bounds the search in a schema that nothing meets. */
const MOST_EFFORT = 100_000
/** How many values of each alternative are tried before any is searched in full. */
const PLAIN_TRIES = 3

const ALL_TYPES = ['string', 'number', 'boolean', 'object', 'array', 'null']
const IMPLYING: Record<string, RegExp> = {
  object: /^(required|\w*[pP]roperties|propertyNames|dependentRequired)$/,
  array: /^(\w*[iI]tems|contains)$/,
  number: /^(\w*imum|multipleOf)$/,
}

interface Position {
  /** The schemas of the enclosing values. */
  readonly ancestors: ReadonlySet<Schema>
  readonly depth: number
}

/** Distinct values that the schema accepts, the most natural first, and the same each time. */
export function samplesOf(schemas: Schemas, schema: Schema): Generator {
  return new Sampler(schemas).samples(schema, { ancestors: new Set(), depth: 0 })
}

/** Proposes values by the keywords that it knows, and lets the validator decide. */
class Sampler {
  readonly #schemas: Schemas
  #effort = 0

  constructor(schemas: Schemas) {
    this.#schemas = schemas
  }

  *samples(schema: Schema, position: Position): Generator {
    if (position.depth > DEEPEST) return
    const seen = new Set<string>()
    for (const candidate of this.#candidates(this.#partsOf(schema), [], position)) {
      if (++this.#effort > MOST_EFFORT) return
      const text = stringifyJson(candidate)
      if (seen.has(text)) continue
      seen.add(text)
      if (isValid(this.#schemas, schema, candidate)) yield candidate
    }
  }

  #partsOf(schema: Schema): Schema[] {
    return this.#schemas.flatten(schema, ['allOf'])
  }

  /** `settled` holds the choices that `parts` already has one alternative of. */
  *#candidates(parts: Schema[], settled: unknown[], position: Position): Generator {
    if (valuesAt(parts, 'not').some((schema) => Object.keys(schema).length === 0)) return
    const listed = [...valuesAt(parts, 'const'), ...valuesAt(parts, 'enum').flat()]
    const offered = parts.flatMap((part) => [
      part['example'],
      ...[part['examples']].filter(Array.isArray).flat(),
      part['default'],
    ])
    yield* [...valuesAt(parts, PREFERRED), ...offered, ...listed].filter(
      (value) => value !== undefined && value !== null,
    )
    if (listed.length > 0) return yield null

    const choice = parts.flatMap(choicesOf).find(([key]) => !settled.includes(key))
    if (!choice) return yield* this.#made(parts, settled, position)
    const [key, alternatives] = choice
    const candidatesOf = (alternative: Schema) =>
      this.#candidates([...new Set([...parts, ...this.#partsOf(alternative)])], [...settled, key], position)
    const isNull = (schema: Schema) => schema['type'] === 'null'
    const streams = alternatives.filter((each) => !isNull(each)).map(candidatesOf)
    // Varying one alternative is a long search, and is in vain when another takes all that it does.
    for (const stream of streams) {
      for (let count = 0; count < PLAIN_TRIES; count++) {
        if (++this.#effort > MOST_EFFORT) return
        const { done, value } = stream.next()
        if (!done) yield value
      }
    }
    for (const stream of [...streams, ...alternatives.filter(isNull).map(candidatesOf)]) yield* stream
  }

  *#made(parts: Schema[], settled: unknown[], position: Position): Generator {
    const isCircular = parts.some((part) => position.ancestors.has(part))
    const inner = {
      ancestors: new Set([...position.ancestors, ...parts]),
      depth: Math.max(position.depth + 1, isCircular ? FULL_DEPTH : 0),
    }
    const oneOfs = valuesAt(parts, 'oneOf').filter((list) => settled.includes(list))
    const inside: Inside = {
      isSparse: isCircular || position.depth >= FULL_DEPTH || this.#effort > FULL_EFFORT,
      samples: (allOf) => this.samples({ allOf }, inner),
      rivals: () =>
        oneOfs
          .flat()
          .flatMap((schema) => this.#partsOf(schema))
          .filter((part) => !parts.includes(part)),
    }
    const types = typesOf(parts)
    if (isCircular && valuesAt(parts, 'type').length > 0 && types.includes('null')) yield null
    for (const type of types) {
      if (type === 'string') yield* sampleTexts(parts)
      if (type === 'number') yield* sampleNumbers(parts)
      if (type === 'boolean') yield* [true, false]
      if (type === 'array') yield* sampleLists(parts, inside)
      if (type === 'object' && (!isCircular || position.depth < FULL_DEPTH * 2))
        yield* sampleObjects(parts, inside)
      if (type === 'null') yield null
    }
  }
}

/** Each list of alternatives in a schema, under a key that stands for it. */
function choicesOf(part: Schema): Array<[key: unknown, alternatives: Schema[]]> {
  const lists = [part[VARIANTS], part['oneOf'], part['anyOf']].filter(Array.isArray)
  const choices = lists.map((list): [unknown, Schema[]] => [list, list])
  if (part['if']) choices.push([part, [{ allOf: [part['if'], part['then'] ?? {}] }, part['else'] ?? {}]])
  return choices
}

/** The types that every part allows, with those that their keywords speak of first. */
function typesOf(parts: Schema[]): string[] {
  const declared = valuesAt(parts, 'type').map((types) =>
    [types].flat().map((type) => (type === 'integer' ? 'number' : type)),
  )
  const keywords = parts.flatMap((part) => Object.keys(part))
  const implied = Object.keys(IMPLYING).filter((type) =>
    keywords.some((keyword) => IMPLYING[type]!.test(keyword)),
  )
  const preferred = [...(declared[0] ?? implied).filter((type) => type !== 'null'), ...ALL_TYPES]
  return [...new Set(preferred)].filter((type) => declared.every((types) => types.includes(type)))
}
