import assert from 'node:assert/strict'
import * as runner from 'node:test'
import { useMockServer } from 'expectwire/hooks'
import cases from './cases.cjs'

const { describe, test } = runner
const kind = process.env.KIND

describe(kind, { concurrency: kind === 'concurrent' }, () => {
  const server = useMockServer({ airtight: true }, runner)

  for (const [name, run] of Object.entries(cases[kind] ?? cases.right)) test(name, () => run(server))

  test('a subtest starts afresh, and its parent goes on', { skip: kind !== 'right' }, async (t) => {
    await cases.right.fetch(server)
    await t.test('subtest', async () => {
      assert.equal(server.requests.length, 0)
      await cases.right.fetch(server)
    })
    await cases.right.fetch(server)
    assert.equal(server.requests.length, 2)
  })
})
