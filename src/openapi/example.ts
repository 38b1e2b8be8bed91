import { stringifyJson } from '../formats/json.ts'
import { refuse } from '../platform/arguments.ts'
import type { MockResponse } from '../responses/mock-response.ts'
import { allowsBody } from '../responses/reply.ts'
import { withStatus } from '../responses/statuses.ts'
import { contentFor, isJson } from './content-breaches.ts'
import type { Operation } from './operations.ts'
import { statusKeyOf } from './operations.ts'
import { sampleOf } from './sample.ts'
import type { Schemas } from './schemas.ts'

/** The options of `api.example()`. */
export interface ExampleOptions {
  /** One of the response's named `examples`. The first by default. */
  name?: string
  /** One of the response's media types. JSON by default, if it has that. */
  mediaType?: string
}

/** The lowest declared status of 200 or more. */
export function usualStatus({ responses }: Operation): number {
  const statuses = [...responses.keys()]
    .map((key) => Number(key.replace('XX', '00')))
    .filter((status) => status >= 200)
  const lowest = Math.min(...statuses)
  return lowest === Infinity || (lowest >= 400 && responses.has('default')) ? 200 : lowest
}

export function exampleResponse(
  schemas: Schemas,
  operation: Operation,
  status: number,
  { name, mediaType }: ExampleOptions,
): MockResponse {
  const where = `example('${operation.id}')`
  const declared = operation.responses.get(statusKeyOf(operation, status) ?? '')
  let response = withStatus(status)
  if (!declared)
    return operation.responses.size === 0
      ? response
      : refuse(where, `a status among ${[...operation.responses.keys()].join(', ')}`, status)

  for (const { name: header, isRequired, example, schema } of declared.headers) {
    // An invented Content-Length or Content-Encoding would break the reply.
    const isWanted =
      (isRequired || example !== undefined || header.toLowerCase() === 'location') &&
      !/^content-(length|encoding)$/i.test(header)
    const value = isWanted ? (example ?? sampleOf(schemas, schema)) : undefined
    if (value !== undefined)
      response = response.header(
        header,
        typeof value === 'object' ? Object.values(value ?? {}).join(',') : String(value as string),
      )
  }

  const { contents } = declared
  const content =
    mediaType === undefined
      ? (contents.find((each) => isJson(each.mediaType)) ?? contents[0])
      : (contentFor(contents, mediaType) ??
        refuse(where, `a media type among ${contents.map((each) => each.mediaType).join(', ')}`, mediaType))
  if (name !== undefined && !content?.examples.has(name))
    refuse(
      where,
      `the name of an example (${[...(content?.examples.keys() ?? [])].join(', ') || 'it has none'})`,
      name,
    )
  if (!content || !allowsBody(status)) return response
  const value =
    content.examples.size > 0
      ? content.examples.get(name ?? content.examples.keys().next().value!)
      : sampleOf(schemas, content.schema)
  const type =
    mediaType ??
    content.mediaType.replace(/^(\*|application)\/\*/, 'application/json').replace(/^text\/\*/, 'text/plain')
  if (value === undefined || (typeof value === 'object' && !isJson(type)))
    throw new TypeError(
      `${where} cannot make a ${status} body of ${type} from its schema. Give that response an example in the document.`,
    )
  return response.body(isJson(type) ? stringifyJson(value) : String(value as string)).mediaType(type)
}
