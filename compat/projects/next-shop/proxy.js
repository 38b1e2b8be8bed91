import { load } from './app/api.js'

export const config = { matcher: '/guarded' }

export default async function proxy() {
  return Response.json(await load('/session'))
}
