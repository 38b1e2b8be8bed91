const { fetch } = globalThis

export const client = async (path, init) => (await fetch(path, init)).text()
