import type { Entry } from './contest.ts'

/** `share` is the most of the rival's time that the target allows. */
export type Rival = [label: string, share: number, ...Entry]

export type Race = [work: string, Entry, ...Rival[]]

export const ours = (name: string, ...args: unknown[]): Entry => ['expectwire', name, ...args]
