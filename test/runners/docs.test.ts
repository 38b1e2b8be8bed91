import { existsSync, globSync, readFileSync } from 'node:fs'
import { rm } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import * as expectwire from 'expectwire'
import { expect, test } from 'vitest'
import { filesOf, PAGES, samplesOf, writeFiles } from '../support/doc-samples.ts'
import { runNode } from '../support/run-node.ts'

// Inside the package, so that its name resolves.
const FOLDER = '.samples'
/** What a fragment, which is a sample with no imports, may take for granted. */
const PRELUDE = `import { ${Object.keys(expectwire).join(', ')} } from 'expectwire'
import { expect } from 'vitest'
declare const server: import('expectwire').MockServer
`

async function compile(files: Record<string, string>, include: string[]) {
  await rm(FOLDER, { recursive: true, force: true })
  const config = {
    extends: '../tsconfig.json',
    compilerOptions: { noUnusedLocals: false },
    include,
    exclude: [],
  }
  await writeFiles(FOLDER, { ...files, 'tsconfig.json': JSON.stringify(config) })
  const { code, stdout } = await runNode(['node_modules/typescript/bin/tsc', '-p', FOLDER])
  await rm(FOLDER, { recursive: true })
  return { code, stdout }
}

test('the docs’ samples compile', async () => {
  const samples = PAGES.flatMap((page) =>
    samplesOf(page)
      .filter(({ language }) => /^tsx?$/.test(language))
      .map(({ language, code }, index) => [
        `${page.replace(/\W/g, '-')}-${index}.${language}`,
        /^import /m.test(code) ? code : PRELUDE + code,
      ]),
  )
  expect(samples.length).toBeGreaterThan(20)
  const files = {
    ...Object.fromEntries(samples),
    'greeting.tsx': filesOf('docs/component-tests.md')['greeting.tsx'],
  }
  expect(await compile(files, ['*'])).toEqual({ code: 0, stdout: '' })
})

test('path parameters are inferred, and misuse does not compile', async () => {
  expect(await compile({}, ['../test/types'])).toEqual({ code: 0, stdout: '' })
})

const anchorOf = (heading: string) =>
  heading
    .toLowerCase()
    .replaceAll(/[^\w -]/g, '')
    .replaceAll(' ', '-')

test.for(PAGES)('the links of %s lead somewhere', (page) => {
  const links = [...readFileSync(page, 'utf8').matchAll(/\]\((?!https?:)([\w./-]*)(?:#([\w-]+))?\)/g)]
  const broken = links.filter(([, file, anchor]) => {
    const target = file ? join(dirname(page), file) : page
    if (!existsSync(target) || !anchor) return !existsSync(target)
    const headings = readFileSync(target, 'utf8').match(/(?<=^#+ ).*/gm)!
    return !headings.some((heading) => anchorOf(heading) === anchor)
  })
  expect(broken.map(([link]) => link)).toEqual([])
})

test('the matrix runs each version of the manual’s table', () => {
  const matrix = globSync('compat/{cases,support}/*.ts').map((file) => readFileSync(file, 'utf8'))
  const rows = [...readFileSync('docs/versions.md', 'utf8').matchAll(/^\| `(\S+)` \| ([\d., ]+) \|/gm)]
  const listed = rows.flatMap(([, name, versions]) =>
    versions!.split(', ').map((version) => ({ name, version })),
  )
  // A case gives a package with its version, or fills the version in.
  const isRun = ({ name, version }) =>
    matrix.some(
      (code) =>
        new RegExp(`${name}[@=]${version}['\`]`).test(code) ||
        (code.includes(`${name}@\${`) && code.includes(`'${version}'`)),
    )
  expect(listed.length).toBeGreaterThan(30)
  expect(listed.filter((each) => !isRun(each))).toEqual([])
})

test('the example shows a passing scenario, a report, and then a race', async () => {
  const { code, stdout } = await runNode(['example/demo.ts'])
  expect(stdout).toMatch(/verify\(\) passed[^]*matched no expectation[^]*\$\.items\[0\]\.quantity/)
  expect(stdout.trimEnd()).toMatch(/responses arrive in this order[^]*overtaken[^]*pass { replay: .* }\.$/)
  expect(code).toBe(0)
})
