import { test } from 'expectwire/vitest'
import cases from './cases.cjs'

for (const name of ['fetch', 'node:http']) test.concurrent(name, ({ server }) => cases.right[name](server))
