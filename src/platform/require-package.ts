import { builtin, outerGlobal } from './node-runtime.ts'

type Modules = typeof import('node:module')

/** Loads a dependency's CommonJS build at once, in Node only. For what is large and that most tests do without. */
export function requirePackage<Package>(name: string): Package {
  // Node finds the file, since Jest's jsdom would choose a build for browsers. Jest loads it, into the test's realm.
  const path = outerGlobal.process
    .getBuiltinModule('node:module')
    .createRequire(import.meta.url)
    .resolve(name)
  return builtin<Modules>('node:module')!.createRequire(import.meta.url)(path)
}
