import { bodyCases } from './body-cases.ts'
import { matcherCases } from './matcher-cases.ts'
import { orderCases } from './order-cases.ts'
import { transportCases } from './transport-cases.ts'

/** What every binding must do alike. */
export const cases = [...orderCases, ...bodyCases, ...matcherCases, ...transportCases]
