import {
  createMockServer,
  explore,
  graphql,
  never,
  not,
  post,
  RequestMismatchError,
  withBadRequest,
  withHang,
  withNetworkError,
  withServiceUnavailable,
  withSuccess,
} from 'expectwire'
import { fromHar, toHar } from 'expectwire/har'
import { expect, onTestFinished, test } from 'vitest'
import { failureKinds, ignore, outcomes } from '../support/outcomes.ts'
import { startRealServer } from '../support/real-server.ts'

const batchOf = (...names) => ({
  method: 'POST',
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify(names.map((name) => ({ query: `query ${name} { x }`, variables: { name } }))),
})

test('each operation is judged and counted by itself, and the replies are joined in order', async () => {
  const server = createMockServer()
  const slow = withSuccess({ data: 'a' }).delay(5).cookie('a', '1')
  const first = server.expect(graphql('A')).andRespond(slow)
  server
    .expect(graphql('B'))
    .andRespond((request) => withSuccess({ data: request.json().variables }).cookie('b', '2'))
  server.stub(graphql('C')).andRespond(withSuccess({ data: 'c' }))
  const response = await server.fetch('/graphql', batchOf('A', 'C', 'B'))
  expect(await response.json()).toEqual([{ data: 'a' }, { data: 'c' }, { data: { name: 'B' } }])
  expect(response.headers.getSetCookie()).toHaveLength(2)
  await server.verify()
  expect(outcomes(server)).toEqual(['matched', 'stubbed', 'matched'])
  expect(first.requests.map(({ status }) => status)).toEqual([200])
})

test.for([
  [['A', 'B', 'X'], ['unexpected']],
  [
    ['B', 'A'],
    ['out-of-order', 'unmet'],
  ],
  [['A', 'A', 'B'], ['exhausted']],
])('the batch %j fails as %j, without waiting for the others', async ([names, kinds]) => {
  const server = createMockServer()
  server.expect(graphql('A')).andRespond(withHang())
  server.expect(graphql('B')).andRespond(withSuccess({}))
  await expect(server.fetch('/graphql', batchOf(...names))).rejects.toBeInstanceOf(RequestMismatchError)
  expect(await failureKinds(server)).toEqual(kinds)
})

test.for(['expect', 'stub'])('%s() takes a batch that it matches whole', async (declare) => {
  const server = createMockServer()
  server.stub(graphql('A')).andRespond(withSuccess({}))
  server[declare](post('/graphql')).andRespond(withSuccess(['whole']))
  expect(await (await server.fetch('/graphql', batchOf('A', 'B'))).json()).toEqual(['whole'])
  await server.verify()
  expect(server.requests).toHaveLength(1)
})

test.for([
  ['a stub', {}],
  ['passthrough', { passthrough: [post('/graphql')] }],
])('never() finds an operation in a batch that %s would take whole', async ([, options]) => {
  const server = createMockServer(options)
  server.stub(post('/graphql')).andRespond(withSuccess([]))
  server.expect(never(), graphql('B'))
  const real = await startRealServer()
  onTestFinished(() => real.close())
  await server.fetch(`${real.origin}/graphql`, batchOf('A', 'B')).catch(ignore)
  expect(real.hits).toEqual([])
  expect(await failureKinds(server)).toEqual(['forbidden'])
})

test.for([
  [
    'a failing status with JSON joins in',
    withBadRequest().body({ errors: [] }),
    [400, '[{"data":1},{"errors":[]}]'],
  ],
  ['a failing status with no JSON is the whole answer', withServiceUnavailable().body('down'), [503, 'down']],
  ['an empty success is null', withSuccess(), [200, '[{"data":1},null]']],
  ['a network error is the whole answer', withNetworkError(), 'TypeError'],
  ['a success that is not JSON is an error', withSuccess('text'), 'RequestMismatchError'],
])('%s', async ([, second, expected]) => {
  const server = createMockServer()
  server.expect(graphql('A')).andRespond(withSuccess({ data: 1 }))
  server.expect(graphql('B')).andRespond(second)
  const seen = await server.fetch('/graphql', batchOf('A', 'B')).then(
    async (response) => [response.status, await response.text()],
    ({ name }) => name,
  )
  expect(seen).toEqual(expected)
})

test('a reset ends a batch that is held', async () => {
  const server = createMockServer()
  const held = server.expect(graphql('A')).andRespond(withHang())
  const response = server.fetch('/graphql', batchOf('A'))
  await held.nextRequest()
  server.reset()
  await expect(response).rejects.toThrow('was reset')
})

test('a batch does not carry an operation past its negation', async () => {
  const server = createMockServer()
  server.stub(not(graphql('Delete'))).andRespond(withSuccess({}))
  await server.fetch('/graphql', batchOf('A', 'B'))
  await server.fetch('/graphql', batchOf('A', 'Delete')).catch(ignore)
  expect(outcomes(server)).toEqual(['stubbed', 'stubbed', 'unexpected'])
})

test('a failed operation says that it is part of a batch', async () => {
  const server = createMockServer()
  server.expect(graphql('A')).andRespond(withSuccess({ data: 'a' }))
  await server.fetch('/graphql', batchOf('A', 'B')).catch(ignore)
  await expect(server.verify()).rejects.toThrow(
    'Hint: This is operation 2 of a batch. Each is judged by itself, and if one fails, so does the batch.',
  )
})

test('toHar() writes a batch as it was sent, so that it replays', async () => {
  const recording = createMockServer()
  recording.expect(graphql('A')).andRespond(withSuccess({ data: 'a' }))
  recording.stub(graphql('B')).andRespond(withSuccess({ data: 'b' }))
  await recording.fetch('https://shop.test/graphql', batchOf('A', 'B'))
  const har = toHar(recording)
  expect(har.log.entries.map(({ comment }) => comment)).toEqual(['matched'])

  const replay = createMockServer()
  fromHar(har)(replay)
  const response = await replay.fetch('https://shop.test/graphql', batchOf('A', 'B'))
  expect(await response.json()).toEqual([{ data: 'a' }, { data: 'b' }])
  await replay.verify()
})

test('explore() holds a batch as one response', async () => {
  const server = createMockServer()
  server.stub(graphql(/./)).andRespond(withSuccess({ data: null }))
  const orders = []
  const result = await explore(server, async () => {
    const order = []
    const send = (...names) => server.fetch('/graphql', batchOf(...names)).then(() => order.push(names[0]))
    await Promise.all([send('A', 'B', 'C'), send('D', 'E')])
    orders.push(order.join(''))
  })
  expect(result).toEqual({ runs: 2, isComplete: true })
  expect(orders).toEqual(['AD', 'DA'])
})

test('explore() gives a fault to a whole batch, and its retry gets the declared responses', async () => {
  const server = createMockServer()
  server.stub(graphql('Flags')).andRespond(withSuccess({ data: 'flags' }))
  const send = async () => {
    const response = await server.fetch('/graphql', batchOf('Flags', 'A', 'B'))
    if (!response.ok) throw new Error(response.statusText)
    return response.json()
  }
  const run = async () => {
    server.expect(graphql('A')).andRespond(withSuccess({ data: 'a' }))
    server.expect(graphql('B')).andRespond(withSuccess({ data: 'b' }))
    expect(await send().catch(send)).toEqual([{ data: 'flags' }, { data: 'a' }, { data: 'b' }])
  }
  const faults = [withNetworkError(), withServiceUnavailable()]
  expect(await explore(server, run, { faults })).toEqual({ runs: 3, isComplete: true })
})
