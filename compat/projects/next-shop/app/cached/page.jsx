import { unstable_cache } from 'next/cache'
import { connection } from 'next/server'
import { refresh } from '../actions.js'
import { load } from '../api.js'

const loadOffer = unstable_cache(() => load('/offer'), ['offer'])

export default async function Cached() {
  await connection()
  const catalogue = await load('/catalogue', { next: { revalidate: 3600, tags: ['catalogue'] } })
  const offer = await loadOffer()
  return (
    <form action={refresh}>
      <h1>{`${catalogue.name} ${offer.name}`}</h1>
      <button>Refresh</button>
    </form>
  )
}
