import type { Scenario } from 'expectwire'
import { body, jsonPath, post, withCreated, withNoContent, withSuccess, xpath } from 'expectwire'

export const signIn: Scenario = (server) => {
  server
    .expect(post('/api/sessions'))
    .andExpect(body().form({ email: 'customer@shop.test', password: /.+/ }))
    .andRespond(withSuccess({ token: 'example-token' }))
}

export const shippingQuote: Scenario = (server) => {
  server
    .expect(post('/api/shipping/quotes'))
    .andExpect(xpath('/quote/postcode').string('1011 AB'))
    .andRespond(withSuccess('<price><cents>495</cents></price>', 'application/xml'))
}

/** Two packs of sencha. */
export const placeOrder: Scenario = (server) => {
  server
    .expect(post('/api/orders'))
    .named('place the order')
    .andExpect(jsonPath('$.items').value([{ sku: 'A-1', quantity: 2 }]))
    .andRespond(withCreated('/api/orders/7').body({ id: 7, total: 1700 }))
}

export const giftNote: Scenario = (server) => {
  server
    .expect(post('/api/orders/{id}/attachments'))
    .andExpect(body().multipartForm({ note: { filename: 'note.txt', content: 'Happy birthday!' } }))
    .andRespond(withNoContent())
}
