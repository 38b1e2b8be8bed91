import type { DocumentNode, Documents } from './documents.ts'
import { unlessBroken } from './documents.ts'
import type { Credential } from './operations.ts'

function schemesOf(root: DocumentNode): DocumentNode {
  return root['components']?.securitySchemes ?? root['securityDefinitions'] ?? {}
}

/** The query parameters that carry API keys. */
export function keyNamesOf(documents: Documents, root: DocumentNode): string[] {
  return Object.values(schemesOf(root))
    .map((scheme) => unlessBroken(() => documents.follow(scheme)))
    .filter((scheme) => scheme?.['in'] === 'query')
    .map((scheme) => scheme!['name'])
}

/** The operation's alternatives, each with all the credentials that it needs. */
export function securityOf(
  documents: Documents,
  root: DocumentNode,
  operation: DocumentNode,
): Credential[][] {
  const schemes = schemesOf(root)
  const schemeNamed = (name: string) => {
    if (Object.hasOwn(schemes, name)) return documents.follow(schemes[name])
    // From 3.2 on, a requirement can name its scheme by a reference.
    if (/[#/]/.test(name)) return documents.follow(documents.resolve(operation, name))
    throw new Error(`the security scheme "${name}" is not declared`)
  }
  const requirements: Array<DocumentNode | null> = [operation['security'] ?? root['security'] ?? []].flat()
  return requirements.map((requirement) =>
    Object.keys(requirement ?? {}).flatMap((name) => credentialsOf(name, schemeNamed(name))),
  )
}

function credentialsOf(schemeName: string, { type, scheme, name, in: place }: DocumentNode): Credential[] {
  const authorization = (...prefixes: string[]): Credential[] => [
    { schemeName, place: 'header', name: 'authorization', prefixes },
  ]
  if (type === 'apiKey' && typeof name === 'string' && /^(query|header|cookie)$/.test(place))
    return [{ schemeName, place, name, prefixes: [] }]
  if (type === 'http' && typeof scheme === 'string')
    return authorization(scheme.replace(/^./, (first) => first.toUpperCase()))
  if (type === 'basic') return authorization('Basic')
  if (type === 'oauth2' || type === 'openIdConnect') return authorization('Bearer', 'DPoP')
  // A certificate belongs to the connection, and a mocked request has none.
  if (type === 'mutualTLS') return []
  throw new Error(`the security scheme "${schemeName}" does not say where its credential goes`)
}
