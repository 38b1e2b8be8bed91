import { explore, ExplorationError, get, withNetworkError, withSuccess } from 'expectwire'
import { expect, test } from 'expectwire/playwright'

/** The faulty form shows whichever tab's content comes last, and leaves a failure unhandled. */
function startTabs(isRepaired) {
  document.body.innerHTML = '<button>inbox</button><button>sent</button><main></main>'
  const main = document.querySelector('main')
  let current
  let pending = 0
  async function open(tab) {
    current = tab
    pending++
    main.ariaBusy = 'true'
    try {
      const text = await (await fetch(`/api/${tab}`)).text()
      if (!isRepaired || tab === current) main.textContent = text
    } catch (error) {
      if (!isRepaired) throw error
    } finally {
      pending--
      main.ariaBusy = String(pending > 0)
    }
  }
  for (const button of document.querySelectorAll('button'))
    button.onclick = () => void open(button.textContent)
}

async function showsTheLastTab({ page, server }, isRepaired, fault?) {
  server.expect(get('/api/inbox')).andRespond(withSuccess('2 unread'))
  server.expect(get('/api/sent')).andRespond(withSuccess('5 sent'))
  await page.goto('/blank.html')
  await page.evaluate(startTabs, isRepaired)
  await page.getByRole('button').evaluateAll((buttons) => buttons.forEach((button) => button.click()))
  await expect(page.getByRole('main', { includeHidden: true })).toHaveAttribute('aria-busy', 'false')
  if (!fault) expect(await page.locator('main').textContent()).toBe('5 sent')
}

for (const form of ['faulty', 'repaired']) {
  test(`a page with two tabs passes an ordinary test when ${form}`, ({ page, server }) =>
    showsTheLastTab({ page, server }, form === 'repaired'))
}

test('explore() finds the order that shows the wrong tab', async ({ page, server }) => {
  const error = await explore(server, () => showsTheLastTab({ page, server }, false)).catch(
    (thrown) => thrown,
  )
  expect(error).toBeInstanceOf(ExplorationError)
  expect(error.message).toContain('2. GET /api/inbox    overtaken')
})

test('explore() fails a run in which the page leaves an error unhandled', async ({ page, server }) => {
  const run = ({ fault }) => showsTheLastTab({ page, server }, false, fault)
  await expect(explore(server, run, { faults: [withNetworkError()] })).rejects.toThrow(
    'Nothing handled this error',
  )
})

test('explore() passes the repaired page', async ({ page, server }) => {
  const run = ({ fault }) => showsTheLastTab({ page, server }, true, fault)
  expect(await explore(server, run, { faults: [withNetworkError()] })).toEqual({ runs: 4, isComplete: true })
})
