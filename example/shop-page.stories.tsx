import type { Meta, StoryObj } from '@storybook/react-vite'
import type { NetworkParameters } from 'expectwire/storybook'
import { expect } from 'storybook/test'
import {
  brokenCatalogue,
  catalogue,
  catalogueAfterRetries,
  emptyCatalogue,
  loadingCatalogue,
} from '../mocks/catalogue.ts'
import { placeOrder } from '../mocks/checkout.ts'
import { liveStock } from '../mocks/stock.ts'
import { ShopPage } from './shop-page.tsx'

const meta = {
  title: 'Shop',
  component: ShopPage,
  args: { title: 'Leaf & Kettle' },
  parameters: { network: { catalogue } } satisfies NetworkParameters,
} satisfies Meta<typeof ShopPage>
export default meta

type Story = StoryObj<typeof meta>

/** Put two packs of sencha in the cart, or something else, and watch the Network panel as you check out. */
export const Loaded: Story = { parameters: { network: { placeOrder } } }

export const Empty: Story = { parameters: { network: { catalogue: emptyCatalogue } } }

export const Loading: Story = { parameters: { network: { catalogue: loadingCatalogue } } }

export const Failed: Story = { name: 'Error', parameters: { network: { catalogue: brokenCatalogue } } }

export const Retry: Story = {
  parameters: { network: { catalogue: catalogueAfterRetries } },
  async play({ canvas, server }) {
    await expect(await canvas.findAllByRole('listitem')).toHaveLength(3)
    await expect(server.requests.map(({ status }) => status)).toEqual([503, 503, 200])
  },
}

export const Checkout: Story = {
  parameters: { network: { placeOrder } },
  async play({ canvas, userEvent }) {
    await userEvent.dblClick(await canvas.findByRole('button', { name: /Add Sencha/ }))
    await userEvent.click(canvas.getByRole('button', { name: 'Check out' }))
    await expect(await canvas.findByRole('status')).toHaveTextContent('Order 7 is placed')
  },
}

export const LiveStock: Story = {
  parameters: { network: { liveStock } },
  async play({ canvas, userEvent }) {
    await userEvent.click(await canvas.findByLabelText('Show live stock'))
    await expect(await canvas.findByText('5 left')).toBeVisible()
    await userEvent.dblClick(canvas.getByRole('button', { name: /Add Sencha/ }))
    await userEvent.click(canvas.getByRole('button', { name: 'Check out' }))
    await expect(await canvas.findByText('3 left')).toBeVisible()
  },
}
