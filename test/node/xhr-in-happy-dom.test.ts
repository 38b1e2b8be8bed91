// @vitest-environment happy-dom
import { testSimulatedXhr } from '../support/simulated-xhr.ts'

testSimulatedXhr()
