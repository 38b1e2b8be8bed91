// @vitest-environment jsdom
import { testSimulatedDom } from '../support/simulated-dom.ts'

testSimulatedDom()
