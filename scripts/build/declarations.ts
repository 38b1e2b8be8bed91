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

/** Lets the declarations pass an older TypeScript's check, for a project that has no `skipLibCheck`. */
export function portableTypes(): TsdownPlugin {
  return {
    name: 'portable-types',
    generateBundle: {
      order: 'post',
      handler(_, bundle) {
        for (const file of Object.values(bundle)) {
          if (file.type !== 'chunk' || !file.fileName.endsWith('.d.ts')) continue
          file.code = file.code
            // No public type uses MSW's, which need TypeScript 5.9. The bundler keeps the import all the same.
            .replace(/^import "msw.*\n/gm, '')
            .replace(/^( +)(?=\w.*Uint8Array<)/gm, '$1// @ts-ignore: not generic before TypeScript 5.7\n$1')
        }
      },
    },
  }
}
