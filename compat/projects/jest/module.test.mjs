import { useMockServer } from 'expectwire/hooks'
import cases from './cases.cjs'

const server = useMockServer()

for (const [name, run] of Object.entries(cases.right)) test(name, () => run(server))
