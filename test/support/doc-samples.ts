import { readdirSync, readFileSync } from 'node:fs'
import { mkdir, writeFile } from 'node:fs/promises'
import { dirname, join } from 'node:path'

export const PAGES = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
]

/** A page's code blocks. One that starts with a comment that is a file's name is that whole file. */
export function samplesOf(page: string) {
  return [...readFileSync(page, 'utf8').matchAll(/^```(\w+)\n(.*?)^```/gms)].map(([, language, code]) => ({
    language: language!,
    code: code!,
    file: /^\/\/ (\S+\.\w+)\n/.exec(code!)?.[1],
  }))
}

export async function writeFiles(folder: string, files: Record<string, string>) {
  for (const [name, content] of Object.entries(files)) {
    await mkdir(dirname(join(folder, name)), { recursive: true })
    await writeFile(join(folder, name), content)
  }
}

export function filesOf(page: string): Record<string, string> {
  return Object.fromEntries(samplesOf(page).flatMap(({ file, code }) => (file ? [[file, code]] : [])))
}
