import { execFileSync } from 'node:child_process'

/** Each step is a new process, which times its own imports. */
export function importing(...names: string[]) {
  const script = `const start = performance.now()
    ${names.map((name) => `await import('${name}')`).join('\n')}
    console.log(performance.now() - start)`
  return async () => ({ ms: Number(execFileSync(process.execPath, ['--input-type=module', '-e', script])) })
}
