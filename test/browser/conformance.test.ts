import { serviceWorker } from 'expectwire/browser'
import { describeConformance } from '../conformance/in-vitest.ts'
import { socketCases } from '../conformance/socket-cases.ts'

describeConformance('server.fetch in a page')
describeConformance('serviceWorker()', serviceWorker)
describeConformance('WebSockets under serviceWorker()', serviceWorker, socketCases)
