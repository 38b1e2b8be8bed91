<script setup>
const { data: product } = await useFetch('/api/product', { query: useRoute().query })
const [stock, note, order] = [ref(''), ref(''), ref()]

onMounted(async () => {
  const { left } = await $fetch('/api/stock/7')
  const { price } = await $fetch('/api/price/7')
  stock.value = `${left} left, ${price}`
})

async function placeOrder() {
  order.value = await $fetch('/api/orders', { method: 'POST', body: { note: note.value } })
}
</script>

<template>
  <form @submit.prevent="placeOrder">
    <h1>{{ product.name }}</h1>
    <p>{{ stock }}</p>
    <input v-model="note" />
    <button>Order</button>
    <p v-if="order">Order {{ order.id }} is placed</p>
  </form>
</template>
