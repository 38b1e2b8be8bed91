import { load } from '../../api.js'

export const dynamicParams = false

export async function generateStaticParams() {
  return [{ id: (await load('/brands')).name }]
}

export default async function Brand({ params }) {
  return <h1>{(await params).id}</h1>
}
