import type { Meta, StoryObj } from '@storybook/react-vite'
import type { Scenario } from 'expectwire'
import { get, withHang, withSuccess } from 'expectwire'
import { Greeting } from './greeting.tsx'

const signedIn: Scenario = (server) => server.expect(get('/api/me')).andRespond(withSuccess({ name: 'Ada' }))
const slow: Scenario = (server) => server.expect(get('/api/me')).andRespond(withHang())

export default { component: Greeting, parameters: { network: { user: signedIn } } } satisfies Meta

export const Loaded: StoryObj = {
  async play({ canvas }) {
    await canvas.findByText('Hello, Ada')
  },
}

export const Loading: StoryObj = { parameters: { network: { user: slow } } }
