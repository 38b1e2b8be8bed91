import { createElement, useEffect, useState } from 'react'

export function User({ id }) {
  const [name, setName] = useState('')
  useEffect(() => {
    fetch(`/users?id=${id}`)
      .then((response) => response.text())
      .then(setName, () => setName('nobody'))
  }, [id])
  return createElement('p', null, `Hello, ${name}`)
}
