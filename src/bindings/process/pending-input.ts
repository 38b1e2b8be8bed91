/** Resolves once the event loop has polled for input, which may take two of its turns. */
export function afterPendingInput(): Promise<void> {
  return new Promise((resolve) => setImmediate(() => setImmediate(resolve)))
}
