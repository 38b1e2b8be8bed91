import axios from 'axios'
import express from 'express'

const api = axios.create({ baseURL: process.env.API, proxy: false })
const app = express()

app.get('/products/:id', async ({ params, query }, response) => {
  if (query.track) await api.post('/views').catch(() => {})
  const { data } = await api.get(`/products/${params.id}`)
  response.send(`<!doctype html><h1>${data.name}</h1><p></p>
    <form method="post" action="/orders"><input name="note"><button>Order</button></form>
    <script type="module">
      const { left } = await (await fetch('/api/stock/7')).json()
      const { price } = await (await fetch('/api/price/7')).json()
      document.querySelector('p').append(left + ' left, ' + price)
    </script>`)
})

app.get('/api/price/:id', async ({ params }, response) => {
  response.json((await api.get(`/prices/${params.id}`)).data)
})

app.post('/orders', express.urlencoded(), async ({ body }, response) => {
  const { data } = await api.post('/orders', { note: body.note })
  response.send(`<!doctype html><p>Order ${data.id} is placed</p>`)
})

app.listen(process.env.PORT, '127.0.0.1')
