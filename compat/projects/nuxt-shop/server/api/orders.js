export default defineEventHandler(async (event) =>
  $fetch(`${process.env.API}/orders`, { method: 'POST', body: await readBody(event) }),
)
