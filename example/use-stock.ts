import { useEffect, useState } from 'react'
import type { Product, Shop } from './shop.ts'

/** How many of each product are left, by SKU, for as long as there are products to watch. */
export function useStock(shop: Shop, products: Product[] | undefined): Record<string, number> {
  const [stock, setStock] = useState({})
  useEffect(() => {
    const skus = products?.map(({ sku }) => sku)
    return skus && shop.watchStock(skus, ({ sku, left }) => setStock((known) => ({ ...known, [sku]: left })))
  }, [shop, products])
  return products ? stock : {}
}
