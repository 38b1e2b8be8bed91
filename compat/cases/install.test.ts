import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { createProject } from '../support/project.ts'

test('an empty project has HAR, OpenAPI, JSONPath and XPath', async () => {
  const files = { 'entries.mjs': readFileSync('test/fixtures/consumer/entries.mjs', 'utf8') }
  const project = await createProject('empty', { files })
  const env = { REAL_ORIGIN: 'http://shop.test' }
  expect(await project.passes('node entries.mjs', { env })).toContain('done on')
})
