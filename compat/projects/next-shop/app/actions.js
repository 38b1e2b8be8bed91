'use server'
import { updateTag } from 'next/cache'
import { redirect } from 'next/navigation'
import { load } from './api.js'

export async function placeOrder(_previous, form) {
  return load('/orders', { method: 'POST', body: JSON.stringify({ note: form.get('note') }) })
}

export async function refresh() {
  updateTag('catalogue')
}

export async function leave() {
  redirect('/cached')
}
