import type { TsdownPlugin } from 'tsdown'

/**
 * Gives each CommonJS entry the declarations of its ES twin. With a copy of them, the type of a server
 * that was imported would not be that of one that was required.
 */
export function commonJsTypes(): TsdownPlugin {
  return {
    name: 'commonjs-types',
    generateBundle(_, bundle) {
      for (const file of Object.values(bundle)) {
        if (file.type !== 'chunk' || !file.isEntry) continue
        const source = `// @ts-ignore: the module is required as ${file.fileName}; only its types come from here\nexport * from './${file.name}.js'\n`
        this.emitFile({ type: 'asset', fileName: `${file.name}.d.cts`, source })
      }
    },
  }
}
