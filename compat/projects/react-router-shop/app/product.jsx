import { Form } from 'react-router'
import { Stock } from './stock.jsx'

export async function loader({ params, request }) {
  if (request.url.includes('track'))
    await fetch(`${process.env.API}/views`, { method: 'POST' }).catch(() => {})
  return (await fetch(`${process.env.API}/products/${params.id}`)).json()
}

export async function action({ request }) {
  const body = JSON.stringify({ note: (await request.formData()).get('note') })
  return (await fetch(`${process.env.API}/orders`, { method: 'POST', body })).json()
}

export const shouldRevalidate = () => false

export default function Product({ loaderData, actionData }) {
  return (
    <Form method="post">
      <h1>{loaderData.name}</h1>
      <Stock />
      <input name="note" />
      <button>Order</button>
      {actionData && <p>{`Order ${actionData.id} is placed`}</p>}
    </Form>
  )
}
