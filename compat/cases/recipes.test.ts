import { beforeAll, expect, test } from 'vitest'
import { filesOf } from '../../test/support/doc-samples.ts'
import { createProject } from '../support/project.ts'

const RECIPES = filesOf('docs/recipes.md')
const PACKAGES = [
  ['vitest@5', 'jsdom@29'],
  ['supertest@7', 'express@5'],
  ['openai@7'],
  [
    '@tanstack/react-query@5',
    '@testing-library/react@16',
    '@testing-library/dom@10',
    'react@19',
    'react-dom@19',
  ],
  ['@apollo/client@4', 'graphql@16', 'rxjs@7'],
].flat()
/** For each recipe, a slip in its app, and what the report then shows. */
const SLIPS = {
  'supertest.test.js': [
    "fetch('https://rates.test/eur')",
    "fetch('https://rates.test/usd')",
    '/usd matched no expectation',
  ],
  'sdk.test.js': ["content: 'Hello' }", "content: 'Hallo' }", '$.messages[0].content'],
  'query.test.js': ['JSON.stringify({ title })', 'JSON.stringify({ name: title })', '$.title'],
  'apollo.test.js': ["['1', '2'].map", "['2', '1'].map", 'out of order'],
  'oauth.test.js': ["code: answer.get('code')", "code: answer.get('kode')", 'received  "null"'],
}

let project
beforeAll(async () => {
  project = await createProject('recipes', { packages: PACKAGES, manifest: { type: 'module' } })
})

test("the manual's recipes pass", async () => {
  await project.write(RECIPES)
  expect(await project.passes('vitest run')).toMatch(/Tests +5 passed/)
})

test('each recipe fails with a report when its app slips', async () => {
  for (const [file, [right, wrong]] of Object.entries(SLIPS)) {
    await project.write({ [file]: RECIPES[file].replace(right, wrong) })
  }
  const output = await project.fails('vitest run')
  expect(output).toMatch(/Tests +5 failed/)
  for (const [, , shown] of Object.values(SLIPS)) expect(output).toContain(shown)
})
