import type { Scenario } from 'expectwire'
import { get, withHang, withInternalServerError, withServiceUnavailable, withSuccess } from 'expectwire'
import type { Product } from '../example/shop.ts'

export const products: Product[] = [
  { sku: 'A-1', name: 'Sencha, 100 g', price: 850 },
  { sku: 'B-2', name: 'Cast-iron teapot', price: 4200 },
  { sku: 'C-3', name: 'Bamboo whisk', price: 1400 },
]

export const catalogue: Scenario = (server) => {
  server.expect(get('/api/products')).andRespond(withSuccess(products))
}

export const emptyCatalogue: Scenario = (server) => {
  server.expect(get('/api/products')).andRespond(withSuccess([]))
}

export const loadingCatalogue: Scenario = (server) => {
  server.expect(get('/api/products')).andRespond(withHang())
}

export const brokenCatalogue: Scenario = (server) => {
  server.expect(get('/api/products')).andRespond(withInternalServerError())
}

export const catalogueAfterRetries: Scenario = (server) => {
  server
    .expect(get('/api/products'))
    .named('fails twice, then loads')
    .andRespond(withServiceUnavailable(), withServiceUnavailable(), withSuccess(products))
}
