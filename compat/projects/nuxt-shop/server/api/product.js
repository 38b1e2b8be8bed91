export default defineEventHandler(async (event) => {
  if (getQuery(event).track) await $fetch(`${process.env.API}/views`, { method: 'POST' }).catch(() => {})
  return $fetch(`${process.env.API}/products/7`)
})
