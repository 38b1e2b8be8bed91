import { load } from '../../../api.js'

export async function GET(_request, { params }) {
  return Response.json(await load(`/prices/${(await params).id}`))
}
