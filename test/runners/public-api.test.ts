import { readdirSync, readFileSync } from 'node:fs'
import { parseSync } from 'vite'
import { expect, test } from 'vitest'
import { bundle, USUAL_TEST } from '../../bench/bundle.ts'

const { exports } = JSON.parse(readFileSync('package.json', 'utf8'))
const entries = Object.entries<any>(exports)
  .filter(([name]) => name !== './package.json')
  .map(
    ([name, target]) =>
      [
        `expectwire${name.slice(1)}`,
        (target.types ?? (target.default ?? target).replace(/js$/, 'd.ts')).replace('./dist/', ''),
      ] as const,
  )

/** The top-level statements of the built declarations, which hold just what the entry points reach. */
const statements = readdirSync('dist')
  .filter((file) => file.endsWith('.d.ts'))
  .flatMap((file) => {
    const source = readFileSync(`dist/${file}`, 'utf8')
    const { program, comments } = parseSync(file, source)
    return program.body.map((node: any) => {
      const inside = comments.filter(({ start, end }) => start > node.start && end < node.end)
      const pieces = [{ end: node.start }, ...inside].map(({ end }, index) =>
        source.slice(end, inside[index]?.start ?? node.end),
      )
      const declaration = node.declaration ?? node
      return {
        file,
        node,
        name: (declaration.id ?? declaration.declarations?.[0].id)?.name,
        text: pieces
          .join('')
          .replace(/\n\s*\n/g, '\n')
          .replace(/^export (?!\{)/, ''),
        isDocumented: /\*\/\s*$/.test(source.slice(0, node.start)),
      }
    })
  })

const exportsOf = (file: string) =>
  statements
    .filter((statement) => statement.file === file && statement.node.type.startsWith('Export'))
    .flatMap(({ node, name }) => {
      if (node.specifiers?.length)
        return node.specifiers.map((it: any) => ({ as: it.exported.name, name: it.local.name }))
      return name ? [{ as: name, name }] : []
    })

test('the public API is the one in api.txt', async () => {
  const names = entries.map(([entry, file]) =>
    [entry, ...[...new Set(exportsOf(file).map(({ as }) => `  ${as}`))].toSorted()].join('\n'),
  )
  const declarations = statements
    .filter(({ node, name }) => name || node.type === 'TSModuleDeclaration')
    .map(({ text }) => text)
  await expect(`${[...names, ...[...new Set(declarations)].toSorted()].join('\n\n')}\n`).toMatchFileSnapshot(
    '../../api.txt',
  )
})

test('every public name has a doc comment', () => {
  const declared = Map.groupBy(statements, ({ name }) => name)
  // Storybook alone imports its preset, preview and manager, and `expect` is Playwright's.
  const names = entries
    .filter(([entry]) => !entry.includes('storybook/'))
    .flatMap(([, file]) => exportsOf(file).map(({ name }) => name))
  expect(names.length).toBeGreaterThan(100)
  expect(
    names.filter(
      (name) => name !== 'expect' && !declared.get(name)?.every(({ isDocumented }) => isDocumented),
    ),
  ).toEqual([])
})

test('a browser bundle needs no Node module, and carries an engine only if it uses it', async () => {
  const usual = await bundle(USUAL_TEST)
  expect([usual.packages, usual.warnings]).toEqual([[], []])
  const everything = await bundle(
    ['', '/browser', '/har', '/openapi']
      .map((entry, index) => `import * as m${index} from 'expectwire${entry}'; console.log(m${index})`)
      .join('\n'),
  )
  expect(everything.packages).toEqual(expect.arrayContaining(['json-p3', 'jsonpath-plus', 'xpath']))
  expect(everything.code).not.toMatch(/__vite-browser-external|(from|import)\s*\(?["`]node:/)
})
