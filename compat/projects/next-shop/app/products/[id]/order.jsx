'use client'
import { useActionState } from 'react'
import { placeOrder } from '../../actions.js'
import { Stock } from '../../stock.jsx'

export function Order() {
  const [order, action] = useActionState(placeOrder)
  return (
    <form action={action}>
      <Stock />
      <input name="note" />
      <button>Order</button>
      {order && <p>{`Order ${order.id} is placed`}</p>}
    </form>
  )
}
