import { serviceWorker } from 'expectwire/browser'
import { cases } from '../conformance/cases.ts'
import { describeConformance } from '../conformance/in-vitest.ts'
import { socketCases } from '../conformance/socket-cases.ts'
import { isFirefox } from './engine.ts'

// Firefox cannot upload a stream, to a real server either.
const possible = cases.filter(
  ({ name }) => !isFirefox || !/^(a streamed upload|an upload that stays open)/.test(name),
)

describeConformance('server.fetch in a page')
describeConformance('serviceWorker()', serviceWorker, possible)
describeConformance('WebSockets under serviceWorker()', serviceWorker, socketCases)
