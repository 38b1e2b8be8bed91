import { useMockServer } from 'expectwire/hooks'
import * as vitest from 'vitest'
import cases from './cases.cjs'

const server = useMockServer({ airtight: true }, vitest)

for (const [name, run] of Object.entries(cases.wrong)) vitest.test(name, () => run(server))
