import type { Settings } from '../../traffic/settings.ts'

/** `IncomingRequest.isResource` for a navigation, or for a script, style, image or font that the browser loads. */
export function isResourceLoad(
  { method, url }: { method: string; url: URL },
  appOrigin: string,
  { isAirtight }: Pick<Settings, 'isAirtight'>,
): boolean {
  return !isAirtight || (method === 'GET' && url.origin === appOrigin)
}
