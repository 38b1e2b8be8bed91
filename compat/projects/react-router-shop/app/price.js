export async function loader({ params }) {
  return Response.json(await (await fetch(`${process.env.API}/prices/${params.id}`)).json())
}
