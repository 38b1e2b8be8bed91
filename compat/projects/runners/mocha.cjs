const { useMockServer } = require('expectwire/hooks')
const cases = require('./cases.cjs')

for (const kind of ['right', 'wrong']) {
  describe(kind, () => {
    const server = useMockServer({ airtight: true })

    for (const [name, run] of Object.entries(cases[kind])) it(name, () => run(server))

    it('skips itself', function () {
      void cases.wrong['makes no call'](server)
      this.skip()
    })
  })
}
