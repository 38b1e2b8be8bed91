import type { TsdownPlugin } from 'tsdown'

const IMPORTED = /^import \{([^}]*)\} from ("node:[^"]+");$/gm
const REQUIRED = /\brequire\(("(?:node:[^"]+|url)")\)/g
const FIRST_USE = /^(?=(?:const|let|var) .* = process\.getBuiltinModule\()/m
const TOO_OLD =
  'if (!process.getBuiltinModule) throw new Error("expectwire needs Node 22.12 or later, and this is " + ' +
  'process.versions.node + ". Run the tests on a later Node, or on Bun.");\n'

/**
 * Takes Node's own modules from `process.getBuiltinModule()`. An `import` reads every export, which loads all that
 * the module would load on demand, and a `require()` gets the mock of a test that has called `jest.mock()`.
 */
export function directBuiltins(): TsdownPlugin {
  return {
    name: 'direct-builtins',
    renderChunk(code, { fileName }) {
      if (fileName.endsWith('.d.ts')) return null
      return code
        .replace(IMPORTED, (_, names: string, module: string) => {
          return `const {${names.replaceAll(' as ', ': ')}} = process.getBuiltinModule(${module});`
        })
        .replace(REQUIRED, 'process.getBuiltinModule($1)')
        .replace(FIRST_USE, TOO_OLD)
    },
  }
}
