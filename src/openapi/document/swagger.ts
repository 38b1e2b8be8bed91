// The upgraders on npm convert a whole document at once. This converts an operation when it is first used.
import { isForm, isJson, isMultipartForm } from '../breaches/media-types.ts'
import { COLLECTION_STYLES } from '../breaches/styles.ts'
import type { DocumentNode, Documents } from './documents.ts'
import { membersOf } from './documents.ts'

const FORM_TYPES = ['application/x-www-form-urlencoded', 'multipart/form-data']

/** A Swagger 2.0 operation, whose parameters are already followed, as OpenAPI 3.0 writes it. */
export function upgradedOperation(
  documents: Documents,
  root: DocumentNode,
  node: DocumentNode,
): DocumentNode {
  const mediaTypes = (keyword: string): string[] => [node[keyword] ?? root[keyword] ?? []].flat()
  const parameters: DocumentNode[] = node['parameters']
  // The operation's own comes last, and takes the place of its path's under any name.
  const body = parameters.findLast((parameter) => parameter['in'] === 'body')
  const fields = parameters.filter((parameter) => parameter['in'] === 'formData')
  const responses = membersOf(node['responses']).map(([status, response]) => [
    status,
    upgradedResponse(documents.follow(response), mediaTypes('produces')),
  ])
  return {
    ...node,
    parameters: parameters
      .filter((each) => each['in'] !== 'body' && !fields.includes(each))
      .map(upgradedParameter),
    requestBody: body
      ? { required: body['required'], content: contentOf(body['schema'], mediaTypes('consumes')) }
      : formBody(fields, mediaTypes('consumes')),
    responses: Object.fromEntries(responses),
  }
}

/** A parameter or header holds the keywords of its schema itself. */
function upgradedParameter(node: DocumentNode): DocumentNode {
  const { name, in: place, required, allowEmptyValue, collectionFormat, schema, ...keywords } = node
  return {
    name,
    in: place,
    required,
    allowEmptyValue,
    style: COLLECTION_STYLES[collectionFormat],
    explode: collectionFormat === 'multi',
    schema: schema ?? keywords,
    example: node['x-example'],
  }
}

function formBody(fields: DocumentNode[], consumes: string[]): DocumentNode | undefined {
  if (fields.length === 0) return undefined
  const upgraded = fields.map(upgradedParameter)
  const required = fields.filter((field) => field['required'] === true).map((field) => field['name'])
  const properties = Object.fromEntries(upgraded.map((field) => [field['name'], field['schema']]))
  const encoding = Object.fromEntries(upgraded.map((field) => [field['name'], field]))
  const declared = consumes.filter((type) => isForm(type) || isMultipartForm(type))
  const hasFile = fields.some((field) => field['type'] === 'file')
  const usual = hasFile ? FORM_TYPES.filter(isMultipartForm) : FORM_TYPES
  const content = (declared.length > 0 ? declared : usual).map((type) => [
    type,
    { schema: { type: 'object', required, properties }, encoding },
  ])
  return { required: required.length > 0, content: Object.fromEntries(content) }
}

function upgradedResponse({ schema, examples, headers }: DocumentNode, produces: string[]): DocumentNode {
  const content = schema ? contentOf(schema, produces) : {}
  for (const [key, example] of membersOf(examples)) {
    // Some documents put a name where the media type belongs.
    const type = key.includes('/') ? key : Object.keys(content).find(isJson)
    if (type) content[type] = { schema, example, ...content[type] }
  }
  const upgraded = Object.entries<DocumentNode | null>(headers ?? {}).map(([name, header]) => [
    name,
    upgradedParameter(header ?? {}),
  ])
  return { content, headers: Object.fromEntries(upgraded) }
}

function contentOf(schema: DocumentNode | undefined, mediaTypes: string[]): DocumentNode {
  const isFile = schema?.['type'] === 'file' || schema?.['format'] === 'binary'
  const usual = isFile ? '*/*' : 'application/json'
  return Object.fromEntries((mediaTypes.length > 0 ? mediaTypes : [usual]).map((type) => [type, { schema }]))
}
