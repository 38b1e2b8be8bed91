import { useState } from 'react'
import { formatPrice } from './format-price.ts'
import type { Order, Product, Shop } from './shop.ts'

interface CartProps {
  shop: Shop
  products: Product[]
  /** By SKU. */
  quantities: Record<string, number>
  onOrdered: () => void
}

export function Cart({ shop, products, quantities, onOrdered }: CartProps) {
  const [order, setOrder] = useState<Order | 'sending' | 'failed'>()
  const lines = products.flatMap((product) =>
    quantities[product.sku] ? { ...product, quantity: quantities[product.sku]! } : [],
  )

  async function checkOut() {
    setOrder('sending')
    try {
      setOrder(await shop.placeOrder(lines.map(({ sku, quantity }) => ({ sku, quantity }))))
      onOrdered()
    } catch {
      setOrder('failed')
    }
  }

  return (
    <section className="cart" aria-label="Cart">
      <h2>Cart</h2>
      {lines.length === 0 && <p>Your cart is empty.</p>}
      {lines.map(({ sku, name, price, quantity }) => (
        <p key={sku} className="line">
          <span>{`${quantity} × ${name}`}</span>
          <span>{formatPrice(quantity * price)}</span>
        </p>
      ))}
      <button disabled={lines.length === 0 || order === 'sending'} onClick={() => void checkOut()}>
        Check out
      </button>
      {order === 'failed' && (
        <p className="problem" role="alert">
          The order could not be placed.
        </p>
      )}
      {typeof order === 'object' && (
        <p role="status">{`Order ${order.id} is placed: ${formatPrice(order.total)}.`}</p>
      )}
    </section>
  )
}
