import { useMockServer } from 'expectwire/hooks'
import * as vitest from 'vitest'
import cases from './cases.cjs'

const server = useMockServer({ airtight: true }, vitest)

for (const [name, run] of Object.entries(cases.right)) vitest.test(name, () => run(server))
vitest.test('fake timers', () => cases.withFakeTimers(vitest.vi)(server))

vitest.test('a test that skips itself is not verified', ({ skip }) => {
  void cases.wrong['makes no call'](server)
  skip()
})
