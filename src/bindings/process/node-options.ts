import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'

const BY_NAME = /(?<=^|\s)(--import|--require|-r)(=|\s+)("?)expectwire\/register\3(?=\s|$)/g
/** Under Yarn's Plug'n'Play, no file of a package can be read before this one has run. */
const UP_TO_PNP = /^.*\.pnp\.c?js"?(?=\s|$)/

let found: string | undefined

/** The preload's file. A child may have another working directory, from which the package's name leads nowhere. */
export function preloadPath(): string {
  found ??= join(
    dirname(createRequire(import.meta.url).resolve('expectwire/package.json')),
    'dist/register.cjs',
  )
  return found
}

/**
 * A value for NODE_OPTIONS that loads the preload once, before the other modules that it names. `--import` would come
 * after every `--require`, and would keep a hook such as ts-node's or Babel's from compiling the main file.
 */
export function withPreload(nodeOptions = ''): string {
  const path = preloadPath()
  const flag = `--require=${/[\s"]/.test(path) ? JSON.stringify(path) : path}`
  const others = nodeOptions.replace(BY_NAME, '').trim()
  if (others.includes(flag)) return others
  const first = UP_TO_PNP.exec(others)?.[0] ?? ''
  return `${first} ${flag} ${others.slice(first.length).trim()}`.trim()
}
