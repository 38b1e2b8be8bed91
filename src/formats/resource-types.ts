const CALL_TYPES = new Set(['fetch', 'xhr', 'eventsource', 'ping', 'beacon'])

/** Whether the app's code makes requests of this type, as DevTools, Playwright and HAR files name it. */
export function isCallType(resourceType: string): boolean {
  return CALL_TYPES.has(resourceType)
}
