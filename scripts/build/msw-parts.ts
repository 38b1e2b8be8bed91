import { globSync, readFileSync } from 'node:fs'
import { resolve } from 'node:path'
import type { TsdownPlugin } from 'tsdown'

/** The entry that exports what our source imports from MSW's core. */
export const MSW_PARTS = 'msw-parts'
const CORE = /^msw(\/experimental)?$/

function usedParts(): string {
  const sources = globSync('src/**/*.ts', { exclude: ['**/*.test.ts'] }).map((file) =>
    readFileSync(file, 'utf8'),
  )
  const imports = sources
    .join('\n')
    .matchAll(/^(?:import|export) \{([^}]*)\} from '(msw|msw\/experimental)'/gm)
  const lines = [...imports].flatMap(([, names, from]) =>
    (names!.match(/(?<=^\s*|,\s*)(?!type )\w+/g) ?? []).map((name) => `export { ${name} } from '${from}'`),
  )
  return [...new Set(lines)].toSorted().join('\n')
}

/** The entry also exports all that the modules of `others` do. */
export function mswParts(others: string[] = []): TsdownPlugin {
  const otherLines = others.map((file) => `export * from ${JSON.stringify(file)}`)
  return {
    name: 'msw-parts',
    resolveId: { filter: { id: /^msw-parts$/ }, handler: () => `\0${MSW_PARTS}` },
    load: { filter: { id: /^\0msw-parts$/ }, handler: () => [usedParts(), ...otherLines].join('\n') },
  }
}

/** Leaves the choice between the bundled parts and the installed package to `imports` in package.json. */
export function chooseMswLater(): TsdownPlugin {
  return {
    name: 'choose-msw-later',
    resolveId: {
      order: 'pre',
      filter: { id: CORE },
      handler: (_, importer) => (importer?.endsWith('.d.ts') ? null : { id: '#msw', external: true }),
    },
  }
}

/** Lets the bundler drop what MSW does only in browsers, which is most of its weight: a cookie store with the public suffix list. */
export function trimMsw(): TsdownPlugin {
  return {
    name: 'trim-msw',
    transform: {
      filter: { id: /node_modules\/(msw|@mswjs\/interceptors|debug|tough-cookie|tldts[^/]*)\// },
      handler: (code) => ({
        code: code.replaceAll('isNodeProcess()', 'true'),
        moduleSideEffects: false,
      }),
    },
  }
}

/** rettime is MSW's event emitter. */
export function plainEvents(): TsdownPlugin {
  const head = `import { PlainEvent as MessageEvent } from ${JSON.stringify(resolve('src/msw/plain-event.ts'))}\n`
  return {
    name: 'plain-events',
    transform: { filter: { id: /node_modules\/rettime\// }, handler: (code) => head + code },
  }
}
