import type { ASTNode, DocumentNode, FragmentDefinitionNode, OperationDefinitionNode } from 'graphql'
import { loadGraphqlParser } from '#graphql-engine'
import { MalformedBodyError, messageOf, UnjudgeableError } from '../../platform/errors.ts'
import { otherFormat } from '../other-format.ts'

/** A syntax tree takes a few hundred bytes for each token. */
const MAX_TOKENS = 1_000_000
const STARTS_LIKE_GRAPHQL = /^\s*(#|\{\s*[A-Za-z_.]|(query|mutation|subscription|fragment)\b)/

/** What a server would run of a document. */
export interface Selection {
  readonly name: string | undefined
  readonly isMutation: boolean
  /** The variables that are not nullable. */
  readonly required: ReadonlyArray<{ name: string; hasDefault: boolean }>
}

/** Why no server would run a request, as the end of "a request …". */
export type Fault = string

/** Picks the operation as the specification does, by the rules that hold whatever the schema. */
export function selectOperation(source: string, wanted: string | undefined): Selection | Fault {
  const operations = new Map<string | undefined, OperationDefinitionNode>()
  const fragments = new Map<string, FragmentDefinitionNode>()
  for (const definition of parseDocument(source).definitions) {
    if (definition.kind === 'OperationDefinition') {
      const name = definition.name?.value
      if (operations.has(name)) return `with two operations named ${name ?? 'nothing'}`
      operations.set(name, definition)
    } else if (definition.kind === 'FragmentDefinition') {
      // Some servers put up with a fragment that a client's tooling has included twice.
      fragments.set(definition.name.value, definition)
    } else {
      return 'whose document defines types'
    }
  }
  if (operations.size === 0) return 'whose document has no operation'
  if (operations.size > 1 && operations.has(undefined)) return 'with an unnamed operation among others'
  const names = [...operations.keys()].slice(0, 10).map((name) => name ?? 'an unnamed operation')
  if (wanted === undefined && operations.size > 1)
    return `with no operationName to choose among ${names.join(', ')}`
  const operation = wanted === undefined ? [...operations.values()][0] : operations.get(wanted)
  if (!operation) return `for the operation ${wanted}, whose document has only ${names.join(', ')}`
  return nameFault(operation, fragments) ?? selectionOf(operation)
}

function parseDocument(source: string): DocumentNode {
  const { parse } = loadGraphqlParser()
  try {
    return parse(source, { noLocation: true, maxTokens: MAX_TOKENS })
  } catch (error) {
    const { name, locations } = error as Error & { locations?: Array<{ line: number; column: number }> }
    if (name !== 'GraphQLError') throw new UnjudgeableError('its GraphQL document is nested too deep to read')
    if (messageOf(error).includes(`${MAX_TOKENS} tokens`))
      throw new UnjudgeableError(`its GraphQL document has more than ${MAX_TOKENS} tokens`)
    // The parser quotes a string that it did not expect, which may be a credential.
    const cause = messageOf(error)
      .replace(/String ".*/s, 'String.')
      .slice(0, 200)
    const { line, column } = locations?.[0] ?? {}
    const message = `a query that does not parse at ${line}:${column}. ${cause}`
    // Many APIs that are not GraphQL have a field named query.
    throw STARTS_LIKE_GRAPHQL.test(source) ? new MalformedBodyError(message) : otherFormat(message)
  }
}

/** A fragment or a variable that the operation uses and that nothing defines, or a name that is given twice. */
function nameFault(
  operation: OperationDefinitionNode,
  fragments: ReadonlyMap<string, FragmentDefinitionNode>,
): Fault | undefined {
  const variables = new Set(operation.variableDefinitions?.map(({ variable }) => variable.name.value))
  const entered = new Set<string>()
  const left = new Set<string>()
  // A name on the stack marks the end of that fragment.
  const pending: Array<ASTNode | string> = [operation]
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (typeof node === 'string') {
      left.add(node)
      continue
    }
    const repeated = repeatedName(node)
    if (repeated) return `that gives ${repeated} twice`
    if (node.kind === 'Variable' && !variables.has(node.name.value))
      return `that uses $${node.name.value} without declaring it`
    if (node.kind === 'FragmentSpread' && !left.has(node.name.value)) {
      const name = node.name.value
      const fragment = fragments.get(name)
      if (!fragment) return `whose document lacks the fragment ${name}`
      if (entered.has(name)) return `whose fragment ${name} includes itself`
      entered.add(name)
      pending.push(name, fragment)
    }
    for (const child of Object.values(node).flat()) if (child?.kind) pending.push(child)
  }
  return undefined
}

function repeatedName(node: ASTNode): string | undefined {
  const seen = new Set<string>()
  return namesIn(node).find((name) => seen.size === seen.add(name).size)
}

function namesIn(node: ASTNode): string[] {
  if (node.kind === 'OperationDefinition')
    return node.variableDefinitions?.map(({ variable }) => `the variable $${variable.name.value}`) ?? []
  if (node.kind === 'ObjectValue') return node.fields.map(({ name }) => `the input field ${name.value}`)
  return ('arguments' in node && node.arguments?.map(({ name }) => `the argument ${name.value}`)) || []
}

function selectionOf({ name, operation, variableDefinitions = [] }: OperationDefinitionNode): Selection {
  return {
    name: name?.value,
    isMutation: operation === 'mutation',
    required: variableDefinitions
      .filter(({ type }) => type.kind === 'NonNullType')
      .map(({ variable, defaultValue }) => ({
        name: variable.name.value,
        hasDefault: Boolean(defaultValue),
      })),
  }
}
