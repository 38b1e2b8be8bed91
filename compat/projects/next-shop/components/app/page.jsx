import { connection } from 'next/server'
import { Suspense } from 'react'

async function nameAt(path) {
  'use cache'
  return (await (await fetch(process.env.API + path)).json()).name
}

async function Offer() {
  await connection()
  return <p>{`offer: ${await nameAt('/offer')}`}</p>
}

export default async function Home() {
  return (
    <>
      <h1>{`shell: ${await nameAt('/about')}`}</h1>
      <Suspense>
        <Offer />
      </Suspense>
    </>
  )
}
