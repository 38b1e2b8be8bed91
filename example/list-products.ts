// A command-line tool: node example/list-products.ts https://shop.test/api
import { formatPrice } from './format-price.ts'
import { Shop } from './shop.ts'

const shop = new Shop({ baseUrl: process.argv[2] })
for (const { name, price } of await shop.products()) console.log(`${name}: ${formatPrice(price)}`)
