import { get, withSuccess } from 'expectwire'
import { useMockServer } from 'expectwire/hooks'

const server = useMockServer()

test('types and code, through ts-jest', async () => {
  server.expect(get('/users/{id}')).andRespond(({ params }) => {
    // @ts-expect-error: the pattern has no such parameter
    void params.other
    return withSuccess(params.id)
  })
  const response = await fetch(process.env.REAL_ORIGIN + (process.env.ASKED_PATH ?? '/users/7'))
  expect(await response.text()).toBe('7')
})
