/** Names a value's built-in type. Unlike `instanceof`, it holds across realms such as jsdom's and Jest's. */
export function typeTag(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1)
}

export function isRegExp(value: unknown): value is RegExp {
  return typeTag(value) === 'RegExp'
}

export function isBlob(value: unknown): value is Blob {
  if (/^(Blob|File)$/.test(typeTag(value))) return true
  // happy-dom's has no tag.
  const { size, arrayBuffer, slice } = Object(value) as Record<string, unknown>
  return typeof size === 'number' && typeof arrayBuffer === 'function' && typeof slice === 'function'
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && typeTag(value) === 'Object'
}

export function isStream(value: unknown): value is ReadableStream<Uint8Array> {
  return typeof (value as ReadableStream | undefined)?.getReader === 'function'
}

/** Whether `value` is a URLSearchParams or a FormData, from any implementation. */
export function isFieldList(value: unknown): value is Iterable<[string, string | Blob]> {
  return typeof (value as FormData | undefined)?.getAll === 'function'
}
