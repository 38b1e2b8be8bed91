import { useEffect, useState } from 'react'

export function Greeting() {
  const [name, setName] = useState('…')
  useEffect(() => void fetch('/api/me').then(async (response) => setName((await response.json()).name)), [])
  return <p>Hello, {name}</p>
}
