import type { Entry } from './contest.ts'

export type Rival = [label: string, ...Entry]

export type Race = [work: string, Entry, ...Rival[]]

export const ours = (name: string, ...args: unknown[]): Entry => ['expectwire', name, ...args]
