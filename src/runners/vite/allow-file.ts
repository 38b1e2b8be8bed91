import type { ResolvedConfig } from 'vite'

/** Lets Vite serve a file of ours. It refuses those outside the project, where a package may be hoisted or linked. */
export function allowFile({ server }: ResolvedConfig, path: string): void {
  server.fs.allow.push(path.replaceAll('\\', '/'))
}
