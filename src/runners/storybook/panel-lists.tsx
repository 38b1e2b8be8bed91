/** @jsxRuntime classic */
import React, { useEffect, useState } from 'react'
import { addons } from 'storybook/manager-api'
import { nameOfRequest } from '../../report/names.ts'
import { callsOf, resultOf } from '../../report/render-lists.ts'
import { renderFailure } from '../../report/render.ts'
import type { ExpectationSummary, Failure, RequestSummary } from '../../report/report.ts'
import { ExchangeView } from './panel-exchange.tsx'
import type { Exchange, Snapshot } from './snapshot.ts'
import { REFRESH_EVENT } from './snapshot.ts'

export function DeclarationList({
  heading,
  declarations,
}: {
  heading: string
  declarations: readonly ExpectationSummary[]
}) {
  return (
    <>
      <h3>{heading}</h3>
      {declarations.length === 0 ? (
        <p className="muted">None are declared.</p>
      ) : (
        <ol aria-label={heading}>
          {declarations.map((declaration) => (
            <li key={declaration.number} className="row">
              <span className="number">{declaration.number}</span>
              <span className="name">
                <code>{declaration.title}</code> <span className="muted">{declaration.label}</span>
              </span>
              <span>{callsOf(declaration)}</span>
              {!declaration.isStub &&
                (declaration.calls < declaration.min ? (
                  <span className="waiting">unmet</span>
                ) : (
                  <span className="good">met</span>
                ))}
            </li>
          ))}
        </ol>
      )}
    </>
  )
}

export function RequestList({ snapshot: { report, exchanges } }: { snapshot: Snapshot }) {
  const { requests, failures } = report
  const earlier = (requests[0]?.number ?? 1) - 1
  return (
    <>
      <h3>Requests</h3>
      {earlier > 0 && <p className="muted">{`${earlier} earlier requests are not shown.`}</p>}
      {requests.length === 0 ? (
        <p className="muted">None so far.</p>
      ) : (
        <ol aria-label="Requests">
          {requests.map((request) => (
            <RequestItem
              key={request.number}
              request={request}
              failures={failures.filter((failure) => failure.request?.number === request.number)}
              exchange={exchanges[request.number]}
              startsOpen={failures[0]?.request?.number === request.number}
            />
          ))}
        </ol>
      )}
    </>
  )
}

interface RequestItemProps {
  request: RequestSummary
  failures: Failure[]
  exchange: Exchange | undefined
  startsOpen: boolean
}

function RequestItem({ request, failures, exchange, startsOpen }: RequestItemProps) {
  const [choice, setChoice] = useState<boolean>()
  const isOpen = choice ?? startsOpen
  const isWanted = isOpen && !exchange
  useEffect(() => {
    if (isWanted) addons.getChannel().emit(REFRESH_EVENT, request.number)
  }, [isWanted])

  const url = request.url.startsWith(`${location.origin}/`)
    ? request.url.slice(location.origin.length)
    : request.url
  const [failure] = failures
  const usualTone = request.isInFlight ? 'waiting' : ''
  return (
    <li>
      <details open={isOpen} onToggle={({ currentTarget }) => setChoice(currentTarget.open)}>
        <summary className="row">
          <span className="number">{request.number}</span>
          <code className="name">{nameOfRequest({ ...request, url })}</code>
          <span className={failure ? 'bad' : usualTone}>{failure?.kind ?? resultOf(request)}</span>
        </summary>
        {isOpen && failure && <pre className="failure">{failures.map(renderFailure).join('\n\n')}</pre>}
        {isOpen && exchange && <ExchangeView exchange={exchange} />}
      </details>
    </li>
  )
}
