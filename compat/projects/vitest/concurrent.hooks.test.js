import { useMockServer } from 'expectwire/hooks'
import * as vitest from 'vitest'
import cases from './cases.cjs'

const server = useMockServer({}, vitest)

for (const name of ['fetch', 'node:http']) vitest.test.concurrent(name, () => cases.right[name](server))
