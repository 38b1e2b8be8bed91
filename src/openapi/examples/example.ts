import { textOfPhrase } from '../../matchers/values/difference.ts'
import { refuse } from '../../platform/arguments.ts'
import { encodeText } from '../../platform/bytes.ts'
import { printable } from '../../report/printable.ts'
import type { MockResponse } from '../../responses/mock-response.ts'
import { allowsBody } from '../../responses/reply.ts'
import { withStatus } from '../../responses/statuses.ts'
import { contentFor, isJson } from '../breaches/media-types.ts'
import type { Content, Operation } from '../document/operations.ts'
import { statusKeyOf } from '../document/operations.ts'
import type { Schemas } from '../schemas/schemas.ts'
import type { ExampleBody } from './body.ts'
import { BodyMaker } from './body.ts'
import { exampleHeader, isWanted } from './headers.ts'

/** The options of `api.example()`. */
export interface ExampleOptions {
  /** One of the response's named `examples`, which must be valid. The first valid one by default. */
  name?: string
  /** One of the response's media types. JSON by default, if it has that. */
  mediaType?: string
}

/** The lowest declared status of 200 or more. */
export function usualStatus(operation: Operation): number {
  const keys = operation.statuses()
  const lowest = Math.min(
    ...keys.map((key) => Number(key.replace('XX', '00'))).filter((status) => status >= 200),
  )
  return lowest === Infinity || (lowest >= 400 && keys.includes('default')) ? 200 : lowest
}

export function exampleResponse(operation: Operation, status: number, options: ExampleOptions): MockResponse {
  const where = `example('${operation.id}')`
  const { responses, responseSchemas: schemas } = operation.terms()
  const statuses = [...responses.keys()]
  let response = withStatus(status)
  if (statuses.length === 0) return response
  const declared =
    responses.get(statusKeyOf(statuses, status) ?? '') ??
    refuse(where, `a status among ${statuses.join(', ')}`, status)

  const contents = chosenContents(where, declared.contents, options)
  const hasBody = contents.length > 0 && allowsBody(status)
  const body = hasBody ? exampleBody(where, schemas, declared.contents, contents, options) : undefined
  if (hasBody && !body) {
    const type = options.mediaType ?? contents[0]!.mediaType
    throw new TypeError(
      `${where} cannot make a ${status} body of ${type} from its schema. Give that response an example in the document that meets it, or correct the schema if no value can, as when the members of a oneOf are alike.`,
    )
  }
  for (const header of declared.headers.filter(isWanted)) {
    const text = exampleHeader(schemas, header, encodeText(body?.text ?? '').length)
    if (text !== undefined) response = response.header(header.name, text)
    else if (header.isRequired)
      throw new TypeError(
        `${where} cannot make the header ${header.name} of a ${status} from its schema. Give it an example in the document that meets it.`,
      )
  }
  return body ? response.body(body.text).mediaType(body.mediaType) : response
}

/** Those that the options allow, with JSON first. */
function chosenContents(
  where: string,
  contents: readonly Content[],
  { name, mediaType }: ExampleOptions,
): Content[] {
  const types = contents.map((content) => content.mediaType)
  const typed =
    mediaType === undefined
      ? contents.toSorted((a, b) => Number(isJson(b.mediaType)) - Number(isJson(a.mediaType)))
      : [
          contentFor(contents, mediaType) ??
            refuse(where, `a media type among ${types.join(', ')}`, mediaType),
        ]
  if (name === undefined) return typed
  const named = typed.find((content) => content.examples.has(name))
  const names = new Set(typed.flatMap((content) => [...content.examples.keys()]))
  return [named ?? refuse(where, `the name of an example (${[...names].join(', ') || 'it has none'})`, name)]
}

function exampleBody(
  where: string,
  schemas: Schemas,
  declared: readonly Content[],
  chosen: readonly Content[],
  { name, mediaType }: ExampleOptions,
): ExampleBody | undefined {
  for (const content of chosen) {
    const maker = new BodyMaker(schemas, declared, content, mediaType)
    const body = name === undefined ? maker.firstValid() : maker.from(content.examples.get(name))
    if (!body) continue
    const [breach] = body.breaches
    if (!breach) return body
    const wanted = `${breach.path ?? 'the body'} should be ${textOfPhrase(breach.expected)}`
    throw new TypeError(
      `${where} cannot give the example "${printable(name!)}", which breaks its own schema: ${printable(wanted, 300)}. Correct it in the document.`,
    )
  }
  return undefined
}
