import { explore, ExplorationError, get, withSuccess } from 'expectwire'
import { test } from 'expectwire/vitest'
import { useEffect, useState } from 'react'
import { describe, expect } from 'vitest'
import { render } from 'vitest-browser-react'

/** The faulty form shows whichever user's answer comes last. */
function UserName({ id, isRepaired }) {
  const [name, setName] = useState('')
  const [answers, setAnswers] = useState(0)
  useEffect(() => {
    let isStale = false
    void fetch(`/api/users/${id}`).then(async (response) => {
      const user = await response.json()
      if (!isRepaired || !isStale) setName(user.name)
      setAnswers((count) => count + 1)
    })
    return () => {
      isStale = true
    }
  }, [id, isRepaired])
  return <h1 title={`${answers} answers`}>{name}</h1>
}

async function showsTheLatestUser(server, isRepaired) {
  server.expect(get('/api/users/1')).andRespond(withSuccess({ name: 'Ada' }))
  server.expect(get('/api/users/2')).andRespond(withSuccess({ name: 'Grace' }))
  const screen = await render(<UserName id={1} isRepaired={isRepaired} />)
  try {
    await screen.rerender(<UserName id={2} isRepaired={isRepaired} />)
    await expect.element(screen.getByTitle('2 answers')).toBeInTheDocument()
    expect(screen.container.textContent).toBe('Grace')
  } finally {
    await screen.unmount()
  }
}

describe('a React component whose effect ignores a change of its prop', () => {
  test.for(['faulty', 'repaired'])('passes an ordinary test when %s', (form, { server }) =>
    showsTheLatestUser(server, form === 'repaired'),
  )

  test('is found by explore()', async ({ server }) => {
    const exploring = explore(server, () => showsTheLatestUser(server, false), { quietMs: 200 })
    const error = await exploring.catch((thrown) => thrown)
    expect(error).toBeInstanceOf(ExplorationError)
    expect(error.message).toContain('2. GET /api/users/1    overtaken')
  })

  test('passes explore() once repaired', async ({ server }) => {
    const result = await explore(server, () => showsTheLatestUser(server, true), { quietMs: 200 })
    expect(result).toEqual({ runs: 2, isComplete: true })
  })
})

test("an unhandled rejection in the page is its run's failure", async ({ server }) => {
  const run = async () => {
    server.expect(get('/api/a')).andRespond(withSuccess('not JSON'))
    const response = await fetch('/api/a')
    const text = await response.text()
    void Promise.resolve().then(() => JSON.parse(text))
  }
  await expect(explore(server, run)).rejects.toThrow('Nothing handled this error')
})
