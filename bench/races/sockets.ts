import type { Race } from '../race.ts'

export const races: Race[] = [
  ['a WebSocket message and its reply', ['sockets', 'stubbed'], ["MSW's `ws.link`", 'sockets', 'mswLink']],
]
