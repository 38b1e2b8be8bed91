export default defineEventHandler(() => 'ready')
