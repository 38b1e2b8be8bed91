let count = 0

export function countDeclaration(): void {
  count++
}

/** Only a test declares, so code during which this grows is a test's, and not an app's. */
export function declaredSoFar(): number {
  return count
}
