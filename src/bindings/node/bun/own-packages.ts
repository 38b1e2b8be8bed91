export type Exports = Record<string, any>

/** Bun has packages of its own under some names of npm's, whatever is installed. Another version of Bun may lack one. */
export function bunsOwn(name: string): Exports | undefined {
  return process.getBuiltinModule(name)
}
