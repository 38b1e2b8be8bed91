import { load } from '../api.js'

export const revalidate = 1

export default async function Built() {
  return <h1>{(await load('/about')).name}</h1>
}
