import type { Race } from '../race.ts'
import { ours } from '../race.ts'

export const races: Race[] = [['`node:http`', ours('nodeHttp'), ['one MSW handler', 'msw', 'nodeHttp']]]
