// @vitest-environment jsdom
import { testSimulatedXhr } from '../support/simulated-xhr.ts'

testSimulatedXhr()
