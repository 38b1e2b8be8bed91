import { useEffect, useState } from 'react'
import { Cart } from './cart.tsx'
import { formatPrice } from './format-price.ts'
import type { Product } from './shop.ts'
import { Shop } from './shop.ts'
import { useStock } from './use-stock.ts'
import './shop-page.css'

const shop = new Shop()

export function ShopPage({ title = 'Leaf & Kettle' }: { title?: string }) {
  const [catalogue, setCatalogue] = useState<Product[] | 'loading' | 'failed'>('loading')
  const [quantities, setQuantities] = useState<Record<string, number>>({})
  const [showsStock, setShowsStock] = useState(false)
  const stock = useStock(shop, showsStock && Array.isArray(catalogue) ? catalogue : undefined)

  const load = () => void shop.products().then(setCatalogue, () => setCatalogue('failed'))
  useEffect(load, [])

  const reload = () => {
    setCatalogue('loading')
    load()
  }
  const add = (sku: string) => setQuantities((current) => ({ ...current, [sku]: (current[sku] ?? 0) + 1 }))

  return (
    <main className="shop">
      <h1>{title}</h1>
      {catalogue === 'loading' && <p className="notice">Loading products…</p>}
      {catalogue === 'failed' && (
        <div className="notice problem" role="alert">
          <p>The products could not be loaded.</p>
          <button onClick={reload}>Try again</button>
        </div>
      )}
      {catalogue.length === 0 && <p className="notice">Nothing is for sale today.</p>}
      {Array.isArray(catalogue) && catalogue.length > 0 && (
        <div className="columns">
          <ul className="products" aria-label="Products">
            {catalogue.map(({ sku, name, price }) => (
              <li key={sku}>
                <h2>{name}</h2>
                <small>{sku in stock && `${stock[sku]} left`}</small>
                <span>{formatPrice(price)}</span>
                <button aria-label={`Add ${name}`} onClick={() => add(sku)}>
                  Add
                </button>
              </li>
            ))}
          </ul>
          <Cart
            shop={shop}
            products={catalogue}
            quantities={quantities}
            onOrdered={() => setQuantities({})}
          />
          <label className="live">
            <input
              type="checkbox"
              checked={showsStock}
              onChange={({ target }) => setShowsStock(target.checked)}
            />
            Show live stock
          </label>
        </div>
      )}
    </main>
  )
}
