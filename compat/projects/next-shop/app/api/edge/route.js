import { load } from '../../api.js'

export const runtime = 'edge'

export async function GET() {
  return Response.json(await load('/edge', { cache: 'force-cache' }))
}
