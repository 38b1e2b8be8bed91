import { serviceWorker } from 'expectwire/browser'
import { describeConformance } from '../conformance/in-vitest.ts'

describeConformance('server.fetch in a page')
describeConformance('serviceWorker()', serviceWorker)
