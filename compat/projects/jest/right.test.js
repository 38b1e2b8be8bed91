const { useMockServer } = require('expectwire/hooks')
const cases = require('./cases.cjs')

const server = useMockServer({ airtight: true })

for (const [name, run] of Object.entries(cases.right)) test(name, () => run(server))
test('fake timers', () => cases.withFakeTimers(jest)(server))
