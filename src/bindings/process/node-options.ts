import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'

const BY_NAME = /(?<=^|\s)(--import|--require|-r)(=|\s+)("?)expectwire\/register\3(?=\s|$)/g

let found: string | undefined

/** The preload's file. A child may have another working directory, from which the package's name leads nowhere. */
export function preloadPath(): string {
  found ??= join(
    dirname(createRequire(import.meta.url).resolve('expectwire/package.json')),
    'dist/register.js',
  )
  return found
}

/** A value for NODE_OPTIONS that loads the preload once, before any other module that it imports. */
export function withPreload(nodeOptions = ''): string {
  // A URL has no spaces or quotes, so it survives the tools that take NODE_OPTIONS apart.
  const flag = `--import=${pathToFileURL(preloadPath()).href}`
  const others = nodeOptions.replace(BY_NAME, '').trim()
  return others.includes(flag) ? others : `${flag} ${others}`.trim()
}
