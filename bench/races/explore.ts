import type { Race } from '../race.ts'

export const races: Race[] = [
  [
    '`explore`, the 120 orders of five calls',
    ['explore', 'explored'],
    ['120 plain runs', 'explore', 'plain'],
  ],
]
