import { get, withSuccess } from 'expectwire'
import { intercept } from 'expectwire/node'

const url = process.env.REAL_ORIGIN + (process.env.ASKED_PATH ?? '/cart')

test('import syntax, through a transform', () =>
  intercept(async (server) => {
    server.expect(get('/cart')).andRespond(withSuccess({ items: [] }))
    expect(await (await fetch(url)).json()).toEqual({ items: [] })
  }))
