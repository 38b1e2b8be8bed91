/** @jsxRuntime classic */
import React from 'react'
import type { Exchange, Message } from './snapshot.ts'

export function ExchangeView({ exchange }: { exchange: Exchange }) {
  return (
    <>
      <MessageView name="Request" message={exchange.request} />
      {exchange.response && <MessageView name="Response" message={exchange.response} />}
      {!exchange.response && !exchange.replies && <h4 className="muted">No response was sent.</h4>}
      {exchange.replies && (
        <section aria-label="Messages from the server">
          <h4>Messages from the server</h4>
          {exchange.replies.map((reply, index) => (
            <pre key={index}>{reply}</pre>
          ))}
        </section>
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
