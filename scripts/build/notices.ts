import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import type { TsdownPlugin } from 'tsdown'

const FILE = 'dist/THIRD-PARTY-NOTICES.txt'
const folders = new Set<string>()

function noticeOf(folder: string): string {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))
  const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice|copying)/i.test(file))
  const texts = files.map((file) => readFileSync(join(folder, file), 'utf8').trim())
  if (texts.length === 0)
    throw new Error(`${name} has no licence file to pass on. Leave it out of the bundle.`)
  return `${name} ${version} (${license})\n\n${texts.join('\n\n')}\n`
}

/** Writes the licence of each package that any of the builds has taken code from. */
export function notices(): TsdownPlugin {
  return {
    name: 'notices',
    writeBundle(_, bundle) {
      const modules = Object.values(bundle).flatMap((file) =>
        file.type === 'chunk' ? Object.entries(file.modules) : [],
      )
      for (const [id, { renderedLength }] of modules) {
        const folder = /^[^\0].*[\\/]node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(id)?.[0]
        if (folder && renderedLength > 0) folders.add(folder)
      }
      const parts = [
        'The files in this folder hold code of these packages.\n',
        ...[...folders].toSorted().map(noticeOf),
      ]
      writeFileSync(FILE, parts.join(`\n${'-'.repeat(80)}\n\n`))
    },
  }
}
