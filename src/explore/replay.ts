import { refuse } from '../platform/arguments.ts'

/** One case of an exploration. Every number counts from 0. */
export type Replay =
  /** At each step, which of the held responses is let go. Later steps let go the earliest. */
  | { readonly choices: readonly number[] }
  /** Which call of the natural run gets which of the faults. */
  | { readonly call: number; readonly fault: number }

export function formatReplay(replay: Replay): string {
  if ('fault' in replay) return `c${replay.call}f${replay.fault}`
  const lastOvertaking = replay.choices.findLastIndex((choice) => choice > 0)
  return replay.choices.slice(0, lastOvertaking + 1).join('.') || '0'
}

export function parseReplay(text: unknown, faultCount: number): Replay {
  const where = "explore()'s replay"
  const wanted = "the string that an ExplorationError gave, such as '1.0.2'"
  if (typeof text !== 'string') return refuse(where, wanted, text)
  if (/^\d+(\.\d+)*$/.test(text)) return { choices: text.split('.').map(Number) }
  const [, call, fault] = /^c(\d+)f(\d+)$/.exec(text) ?? refuse(where, wanted, text)
  if (Number(fault) >= faultCount) refuse(where, 'the same faults as the exploration that failed', text)
  return { call: Number(call), fault: Number(fault) }
}
