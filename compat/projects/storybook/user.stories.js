import { get, withSuccess } from 'expectwire'
import { User } from './user.js'

const named = (name) => (server) => server.expect(get('/users?id=1')).andRespond(withSuccess(name))

export default {
  title: 'User',
  component: User,
  tags: ['autodocs'],
  args: { id: 1 },
  parameters: { network: named('Ada') },
}

export const Right = { play: ({ canvas }) => canvas.findByText('Hello, Ada', {}, { timeout: 30_000 }) }

export const Wrong = { args: { id: 2 }, play() {} }

export const Next = {
  beforeEach: ({ server }) => void named('Grace')(server),
  parameters: { network: null },
  play: ({ canvas }) => canvas.findByText('Hello, Grace', {}, { timeout: 30_000 }),
}
