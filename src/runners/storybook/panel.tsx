/** @jsxRuntime classic */
// Before 11, the manager shares `react` with addons but not its JSX runtime, and a Vue project has no other.
import React, { useEffect, useState } from 'react'
import { AddonPanel, Badge } from 'storybook/internal/components'
import { addons, types, useChannel, useStorybookState } from 'storybook/manager-api'
import { RequestList, DeclarationList } from './panel-lists.tsx'
import { PanelRoot } from './panel-styles.ts'
import type { Snapshot } from './snapshot.ts'
import { REFRESH_EVENT, SNAPSHOT_EVENT } from './snapshot.ts'

export function registerPanel(): void {
  addons.register('expectwire', () => {
    addons.add('expectwire/panel', {
      type: types.PANEL,
      title: Title,
      match: ({ viewMode }) => viewMode === 'story',
      render: ({ active = false }) => (
        <AddonPanel active={active}>
          <Panel />
        </AddonPanel>
      ),
    })
  })
}

function useSnapshot(): Snapshot | undefined {
  const { storyId } = useStorybookState()
  const [snapshot, setSnapshot] = useState<Snapshot>()
  const emit = useChannel({ [SNAPSHOT_EVENT]: (text: string) => setSnapshot(JSON.parse(text) as Snapshot) })
  useEffect(() => emit(REFRESH_EVENT), [])
  return snapshot?.storyId === storyId ? snapshot : undefined
}

function Title() {
  const failureCount = useSnapshot()?.failureCount
  return (
    <span style={{ display: 'flex', alignItems: 'center', gap: 6 }}>
      Network
      {failureCount ? (
        <Badge compact status="negative">
          {failureCount}
        </Badge>
      ) : null}
    </span>
  )
}

function Panel() {
  const snapshot = useSnapshot()
  if (!snapshot) return <PanelRoot>The story has not started yet.</PanelRoot>
  const { report, failureCount, isVerified } = snapshot
  const met = report.expectations.filter(({ calls, min }) => calls >= min).length
  return (
    <PanelRoot>
      <p role="status">
        {failureCount > 0 && (
          <span className="bad">{`${failureCount} failed ${failureCount === 1 ? 'request' : 'requests'}. `}</span>
        )}
        {`${met} of ${report.expectations.length} expectations met. `}
        <span className="muted">
          {isVerified
            ? 'Verified after the play function.'
            : 'With no play function, this story is not verified.'}
        </span>
      </p>
      <div className="columns">
        <section>
          <DeclarationList heading={`Expectations (${report.order})`} declarations={report.expectations} />
          {report.stubs.length > 0 && <DeclarationList heading="Stubs" declarations={report.stubs} />}
        </section>
        <section>
          <RequestList key={snapshot.storyId} snapshot={snapshot} />
        </section>
      </div>
    </PanelRoot>
  )
}
