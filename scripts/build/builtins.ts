import type { TsdownPlugin } from 'tsdown'

const IMPORTED = /^import \{([^}]*)\} from ("node:[^"]+");$/gm
const REQUIRED = /\brequire\(("(?:node:[^"]+|url)")\)/g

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
    },
  }
}
