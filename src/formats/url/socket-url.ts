/** A WebSocket's URL is matched under `http:` or `https:`, which is how its handshake travels. */
export function asHttpUrl(url: string): string {
  return url.replace(/^ws(?=s?:)/i, 'http')
}

/** The URL as the app wrote it. */
export function asSocketUrl(url: string): string {
  return url.replace(/^http/, 'ws')
}
