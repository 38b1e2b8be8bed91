import { test } from 'bun:test'
import { useMockServer } from 'expectwire/hooks'
import cases from './cases.cjs'

const server = useMockServer({ airtight: true })

for (const [name, run] of Object.entries(cases[process.env.KIND])) test(name, () => run(server))
