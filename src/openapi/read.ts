import { messageOf } from '../platform/errors.ts'
import { isRecord } from '../platform/type-tag.ts'
import { printable } from '../report/printable.ts'
import { describeApi } from './describe.ts'
import type { DocumentNode } from './documents.ts'
import { Documents, MissingDocument } from './documents.ts'
import type { Description } from './operations.ts'

/** Gives a document as text, bytes, an object or a `Response`, or a promise of one. `fetch` will do. */
export type RefLoader = (url: string) => unknown

export async function readApi(
  document: unknown,
  basePath: string | undefined,
  loadRef: RefLoader | undefined,
): Promise<Description> {
  const documents = new Documents()
  let current = 'the document'
  try {
    const root = checkVersion(documents.add('', document))
    for (;;) {
      try {
        return describeApi(documents, root, basePath)
      } catch (error) {
        if (!(error instanceof MissingDocument) || !loadRef) throw error
        current = error.url
        if (documents.add(error.url, await contentOf(await loadRef(error.url))) === undefined)
          throw new Error('loadRef gave nothing for it', { cause: error })
        current = 'the document'
      }
    }
  } catch (error) {
    throw new TypeError(printable(`loadOpenApi() cannot use ${current}: ${messageOf(error)}.`, 600), {
      cause: error,
    })
  }
}

function checkVersion(root: unknown): DocumentNode {
  if (typeof root === 'string')
    throw new Error('it is a single piece of text. Pass the content of the file, not its path')
  if (!isRecord(root)) throw new Error('it is empty, or not an object')
  if (root['swagger']) throw new Error('it is Swagger 2.0. Convert it to OpenAPI 3.0 or 3.1')
  // YAML reads an unquoted 3.0 as the number 3.
  if (!/^3(\.[01](\.|$)|$)/.test(String(root['openapi'])))
    throw new Error(
      `its field openapi is ${JSON.stringify(root['openapi']) ?? 'missing'}, and only 3.0 and 3.1 are supported`,
    )
  return root
}

async function contentOf(loaded: unknown): Promise<unknown> {
  const response = loaded as Partial<Response> | undefined
  if (typeof response?.arrayBuffer !== 'function') return loaded
  if (response.ok === false) throw new Error(`the server answered ${response.status}`)
  return response.arrayBuffer()
}
