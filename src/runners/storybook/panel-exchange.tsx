/** @jsxRuntime classic */
import React from 'react'
import type { Exchange, Message } from './snapshot.ts'

export function ExchangeView({ exchange }: { exchange: Exchange }) {
  return (
    <>
      <MessageView name="Request" message={exchange.request} />
      {exchange.response ? (
        <MessageView name="Response" message={exchange.response} />
      ) : (
        <h4 className="muted">No response was sent.</h4>
      )}
    </>
  )
}

function MessageView({ name, message: { line, headers, body } }: { name: string; message: Message }) {
  const head = [line, ...headers.map((header) => header.join(': '))].join('\n')
  return (
    <section aria-label={name}>
      <h4>{name}</h4>
      <pre>{body ? `${head}\n\n${body}` : head}</pre>
    </section>
  )
}
