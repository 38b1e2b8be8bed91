import { load } from '../../api.js'

// Rendered at the first request, and then kept as a whole page.
export const generateStaticParams = () => []

export default async function Article() {
  return <h1>{(await load('/article')).name}</h1>
}
