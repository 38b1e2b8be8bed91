export default defineEventHandler((event) => $fetch(`${process.env.API}/prices/${event.context.params.id}`))
