import { readFileSync } from 'node:fs'
import { resolve } from 'node:path'
import { transformSync } from 'rolldown/utils'
import type { TsdownPlugin } from 'tsdown'

const GLOBALS = resolve('src/platform/globals.ts')
const names = readFileSync(GLOBALS, 'utf8').match(/(?<=^export const )\w+/gm)!
const inject = Object.fromEntries(names.map((name) => [name, [GLOBALS, name] as [string, string]]))

/** Code that means a page's own globals, some of which is sent to pages as text, and the code that finds Node's. */
const LEFT_ALONE =
  /\/src\/(bindings\/(page|playwright|service-worker)\/|runners\/storybook\/|platform\/(globals|happy-dom|node-runtime)\.ts)/

/** Makes each bare use of a name that src/platform/globals.ts exports an import of it. */
export function injectGlobals(): TsdownPlugin {
  return {
    name: 'inject-globals',
    transform: {
      filter: {
        id: { include: /\.(ts|m?js)$/, exclude: [LEFT_ALONE, /\.d\.ts$/, /^\0/] },
        code: new RegExp(`\\b(${names.join('|')})\\b`),
      },
      handler(code, id) {
        const result = transformSync(id, code, { inject, target: 'esnext' })
        if (result.errors.length > 0) this.error(result.errors[0]!.message)
        return { code: result.code, moduleType: 'js' }
      },
    },
  }
}
