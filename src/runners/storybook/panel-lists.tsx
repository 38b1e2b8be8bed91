import { callsOf, resultOf } from '../../report/render-lists.ts'
import { renderFailure } from '../../report/render.ts'
import type { ExpectationSummary, Failure, Report, RequestSummary } from '../../report/report.ts'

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

export function RequestList({ report: { requests, failures } }: { report: Report }) {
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
              isOpen={failures[0]?.request?.number === request.number}
            />
          ))}
        </ol>
      )}
    </>
  )
}

function RequestItem({
  request,
  failures,
  isOpen,
}: {
  request: RequestSummary
  failures: Failure[]
  isOpen: boolean
}) {
  const url = request.url.startsWith(`${location.origin}/`)
    ? request.url.slice(location.origin.length)
    : request.url
  const cells = (
    <>
      <span className="number">{request.number}</span>
      <code className="name">{`${request.method} ${url}`}</code>
      <span className={failures[0] ? 'bad' : request.isInFlight ? 'waiting' : ''}>
        {failures[0]?.kind ?? resultOf(request)}
      </span>
    </>
  )
  if (failures.length === 0) return <li className="row">{cells}</li>
  return (
    <li>
      <details open={isOpen}>
        <summary className="row">{cells}</summary>
        <pre>{failures.map(renderFailure).join('\n\n')}</pre>
      </details>
    </li>
  )
}
