import { useEffect, useRef, useState } from 'react'

export function Stock() {
  const [text, setText] = useState()
  const hasAsked = useRef(false)
  useEffect(() => {
    async function load() {
      const { left } = await (await fetch('/api/stock/7')).json()
      const { price } = await (await fetch('/api/price/7')).json()
      setText(`${left} left, ${price}`)
    }
    // Strict mode runs an effect twice.
    if (!hasAsked.current) void load()
    hasAsked.current = true
  }, [])
  return <p>{text}</p>
}
