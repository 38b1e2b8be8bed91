import type { Meta, StoryObj } from '@storybook/react-vite'
import type { JournalEntry, MockServer, Scenario } from 'expectwire'
import {
  allOf,
  body,
  createMockServer,
  get,
  header,
  jsonPath,
  post,
  times,
  withHang,
  withRedirect,
  withSuccess,
} from 'expectwire'
import { fromHar } from 'expectwire/har'
import { intercept, nodeProcess } from 'expectwire/node'
import { loadOpenApi } from 'expectwire/openapi'
import { test as playwrightTest } from 'expectwire/playwright'
import type { NetworkParameters } from 'expectwire/storybook'
import { test } from 'expectwire/vitest'
import { expectTypeOf } from 'vitest'

const server = createMockServer()
const paramsOf = <Params>(_expectation: { requests: ReadonlyArray<JournalEntry<Params>> }) =>
  ({}) as { [Name in keyof Params]: Params[Name] }

expectTypeOf(paramsOf(server.expect(get('/users/{id}/orders/:order_1')))).toEqualTypeOf<{
  id: string
  order_1: string
}>()
expectTypeOf(
  paramsOf(server.expect(times(2), post('https://shop.test:8443/v1/{doc}:hide?q={text}'))),
).toEqualTypeOf<{ doc: string; text: string }>()
expectTypeOf(paramsOf(server.stub(allOf(header('a'), get('/{id}'))))).toEqualTypeOf<{ id: string }>()
expectTypeOf(paramsOf(server.expect(header('a')).andExpect(get('/{id}')))).toEqualTypeOf<{ id: string }>()
expectTypeOf(paramsOf(server.expect(get('/a' as string)))).toEqualTypeOf<Record<string, string>>()
expectTypeOf(intercept(async () => 7)).toEqualTypeOf<Promise<number>>()
expectTypeOf(fromHar('{}')).toEqualTypeOf<Scenario>()
expectTypeOf(server.fetch).toExtend<typeof fetch>()
test('', ({ server }) => void expectTypeOf(server).toEqualTypeOf<MockServer>())
playwrightTest('', ({ server }) => void expectTypeOf(server).toEqualTypeOf<MockServer>())
export const story: StoryObj<Meta> = {
  play: ({ server }) => void expectTypeOf(server).toEqualTypeOf<MockServer>(),
}

// @ts-expect-error The pattern has no such placeholder.
server.expect(get('/users/{id}')).andRespond(({ params }) => withSuccess(params.name))
// @ts-expect-error A URL is not a matcher.
server.expect('/users')
// @ts-expect-error A number is not a count.
server.expect(2, get('/a'))
// @ts-expect-error The count comes first.
server.stub(get('/a'), times(2))
// @ts-expect-error The matcher is unfinished.
server.expect(get('/a')).andExpect(jsonPath('$.a'))
// @ts-expect-error So is this one.
server.expect(get('/a')).andExpect(body())
// @ts-expect-error A body is not a response.
server.expect(get('/a')).andRespond({ name: 'Ada' })
// @ts-expect-error A response function must return one.
server.expect(get('/a')).andRespond(() => {})
// @ts-expect-error A fault has no headers.
withHang().header('a', 'b')
// @ts-expect-error That status is no redirect.
withRedirect('/a', 200)
// @ts-expect-error There is no such order.
createMockServer({ order: 'random' })
// @ts-expect-error The contract was not awaited.
createMockServer({ contract: loadOpenApi('') })
// @ts-expect-error The binding was not called.
await server.bindTo(nodeProcess)
// @ts-expect-error A response is not a scenario.
export const parameters: NetworkParameters = { network: { user: withSuccess() } }
