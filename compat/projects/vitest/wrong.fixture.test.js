import { test } from 'expectwire/vitest'
import cases from './cases.cjs'

for (const [name, run] of Object.entries(cases.wrong)) test(name, ({ server }) => run(server))
