import Link from 'next/link'
import { load } from '../../api.js'
import { Order } from './order.jsx'

export default async function Product({ params, searchParams }) {
  if ((await searchParams).track) await load('/views', { method: 'POST' }).catch(() => {})
  // Cached for good, so every test after the first depends on a cache of its own.
  const { name } = await load(`/products/${(await params).id}`, { cache: 'force-cache' })
  return (
    <>
      <h1>{name}</h1>
      <Order />
      <Link href="/built">About</Link>
    </>
  )
}
