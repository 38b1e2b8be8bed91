import { route } from '@react-router/dev/routes'

export default [route('products/:id', 'product.jsx'), route('api/price/:id', 'price.js')]
