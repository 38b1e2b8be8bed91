import { execFile } from 'node:child_process'

/** This process's environment, without what would make a child take itself for part of this run. */
export function childEnv(added: Record<string, string> = {}) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(VITEST|FORCE_COLOR|NODE_TEST|NODE_ENV$|TEST$|MODE$|DEV$|PROD$|BASE_URL$)/.test(name),
  )
  return { ...Object.fromEntries(inherited), NO_COLOR: '1', ...added }
}

/** Runs Node in a child process, and resolves however that ends. */
export function runNode(args: string[], options: { cwd?: string; env?: Record<string, string> } = {}) {
  const env = childEnv(options.env)
  return new Promise<{ code: unknown; stdout: string; stderr: string }>((resolve) => {
    execFile(
      process.execPath,
      args,
      { ...options, env, timeout: 240_000, maxBuffer: 2 ** 26 },
      (error, stdout, stderr) => resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    )
  })
}

export function runScript(source: string, flags: string[] = []) {
  return runNode([...flags, '--input-type=module', '--eval', source])
}
