import { testSourceLines } from '../support/location-case.ts'

testSourceLines()
