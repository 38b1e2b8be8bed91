// @vitest-environment happy-dom
import { testSimulatedDom } from '../support/simulated-dom.ts'

testSimulatedDom()
