// With KIND=wrong, the app has a race, and a rejection that nobody handles when a call fails.
const { explore, get, withNetworkError, withSuccess } = require('expectwire')
const { useMockServer } = require('expectwire/hooks')

const server = useMockServer({ airtight: true })
const isRight = process.env.KIND === 'right'
const load = async (path) => (await fetch(process.env.REAL_ORIGIN + path)).text()

function searchBox() {
  let latest
  const box = {
    async type(text) {
      latest = text
      const results = await load(`/search?q=${text}`)
      if (text === latest || !isRight) box.results = results
    },
  }
  return box
}

describe.each(['real', 'fake'])('%s timers', (timers) => {
  beforeEach(() => void (timers === 'fake' && jest.useFakeTimers()))
  afterEach(() => void jest.useRealTimers())

  test('orders', async () => {
    const result = await explore(server, async () => {
      server.expect(get('/search?q=a')).andRespond(withSuccess('ant, abbey'))
      server.expect(get('/search?q=ab')).andRespond(withSuccess('abbey'))
      const box = searchBox()
      await Promise.all([box.type('a'), box.type('ab')])
      expect(box.results).toBe('abbey')
    })
    expect(result).toEqual({ runs: 2, isComplete: true })
  })

  test('faults', async () => {
    const run = async () => {
      server.expect(get('/banner')).andRespond(withSuccess('sale'))
      const banner = load('/banner')
      const shown = banner.then((text) => text.toUpperCase())
      if (isRight) shown.catch(() => {})
      await Promise.allSettled([banner])
    }
    expect(await explore(server, run, { faults: [withNetworkError()] })).toEqual({
      runs: 2,
      isComplete: true,
    })
  })

  test('a retry that waits on the clock', async () => {
    const run = async ({ fault }) => {
      server.expect(get('/cart')).andRespond(withSuccess('empty'))
      const cart = await load('/cart').catch(async () => {
        const pause = new Promise((resolve) => setTimeout(resolve, timers === 'fake' ? 60_000 : 1))
        if (timers === 'fake') await jest.advanceTimersByTimeAsync(60_000)
        await pause
        return `${await load('/cart')}, retried`
      })
      expect(cart).toBe(fault ? 'empty, retried' : 'empty')
    }
    expect(await explore(server, run, { faults: [withNetworkError()] })).toEqual({
      runs: 2,
      isComplete: true,
    })
  })
})
