import { nodeProcess } from 'expectwire/node'
import { describeConformance } from '../conformance/in-vitest.ts'

describeConformance('server.fetch')
describeConformance('nodeProcess()', nodeProcess)
