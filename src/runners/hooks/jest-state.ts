interface JestTest {
  readonly type: 'test'
  readonly concurrent: boolean
  readonly mode?: string
  readonly errors: readonly unknown[]
}

interface JestBlock {
  readonly type: 'describeBlock'
  readonly mode?: string
  readonly children: ReadonlyArray<JestBlock | JestTest>
}

interface JestState {
  readonly currentDescribeBlock: JestBlock
  readonly currentlyRunningTest?: JestTest | null
}

let key: symbol | undefined

/** Jest tells a hook nothing about its test. Its runner, jest-circus, keeps that on the global object. */
export function jestState(): JestState | undefined {
  key ??= Object.getOwnPropertySymbols(globalThis).find(
    ({ description }) => description === 'JEST_STATE_SYMBOL',
  )
  return key && (Reflect.get(globalThis, key) as JestState)
}

export function hasConcurrentTest(node: JestBlock | JestTest): boolean {
  if (node.mode === 'skip') return false
  return node.type === 'test' ? node.concurrent : node.children.some(hasConcurrentTest)
}
