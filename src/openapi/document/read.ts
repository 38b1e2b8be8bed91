import { messageOf } from '../../platform/errors.ts'
import { isRecord } from '../../platform/type-tag.ts'
import { printable } from '../../report/printable.ts'
import type { DescribeOptions } from './describe.ts'
import { describeApi } from './describe.ts'
import type { DocumentNode } from './documents.ts'
import { Documents, MissingDocument, unlessBroken } from './documents.ts'
import type { Description, Operation } from './operations.ts'

/** Gives a document as text, bytes, an object or a `Response`, or a promise of one. `fetch` will do. */
export type RefLoader = (url: string) => unknown

export async function readApi(
  document: unknown,
  loadRef: RefLoader | undefined,
  options: DescribeOptions,
): Promise<Description> {
  const documents = new Documents(loadRef !== undefined)

  async function withDocuments<T>(read: () => T): Promise<T> {
    for (;;) {
      try {
        return read()
      } catch (error) {
        if (!(error instanceof MissingDocument)) throw error
        await load(documents, error.url, loadRef!)
      }
    }
  }

  try {
    const root = checkVersion(documents.add('', document))
    const api = await withDocuments(() => describeApi(documents, root, options))
    // Nothing can be loaded later, while a request waits for its verdict.
    for (const operation of loadRef ? api.operations : [])
      await withDocuments(() => unlessBroken(() => operation.terms()))
    requireSomeUse(api)
    return api
  } catch (error) {
    throw documentError('loadOpenApi()', error)
  }
}

/** The operation, unless the document has a fault there. */
export function usable(where: string, operation: Operation): Operation {
  try {
    operation.terms()
    return operation
  } catch (error) {
    throw documentError(where, error)
  }
}

export function documentError(where: string, cause: unknown): TypeError {
  return new TypeError(printable(`${where} cannot use the document: ${messageOf(cause)}.`, 600), { cause })
}

async function load(documents: Documents, url: string, loadRef: RefLoader): Promise<void> {
  try {
    const root = documents.add(url, await contentOf(await loadRef(url)))
    if (root === undefined) throw new Error('loadRef gave nothing for it')
  } catch (error) {
    documents.giveUp(url, new Error(`${url} cannot be read: ${messageOf(error)}`, { cause: error }))
  }
}

/** A fault stays with its operation, unless that leaves none. */
function requireSomeUse({ operations, pathFaults }: Description): void {
  if (operations.some((operation) => unlessBroken(() => operation.terms()))) return
  operations[0]?.terms()
  if (pathFaults.length > 0) throw new Error(pathFaults[0])
}

function checkVersion(root: unknown): DocumentNode {
  if (typeof root === 'string')
    throw new Error('it is a single piece of text. Pass the content of the file, not its path')
  if (!isRecord(root)) throw new Error('it is empty, or not an object')
  const field = root['swagger'] ? 'swagger' : 'openapi'
  // YAML reads an unquoted 3.0 as the number 3.
  const known = field === 'swagger' ? /^2(\.0(\.|$)|$)/ : /^3(\.[012](\.|$)|$)/
  if (!known.test(String(root[field])))
    throw new Error(
      `its field ${field} is ${JSON.stringify(root[field]) ?? 'missing'}, and only Swagger 2.0 and OpenAPI 3.0, 3.1 and 3.2 are supported`,
    )
  if (field === 'swagger' && !isRecord(root['paths']))
    throw new Error('it has no paths, which Swagger 2.0 requires')
  return root
}

async function contentOf(loaded: unknown): Promise<unknown> {
  const response = loaded as Partial<Response> | undefined
  if (typeof response?.arrayBuffer !== 'function') return loaded
  if (response.ok === false) throw new Error(`the server answered ${response.status}`)
  return response.arrayBuffer()
}
