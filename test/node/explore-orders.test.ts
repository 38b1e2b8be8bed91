import { anything, createMockServer, explore, withSuccess } from 'expectwire'
import fc from 'fast-check'
import { expect, test } from 'vitest'

/** An app is a list of calls. Each is made once the responses to the earlier calls in `after` have come: all of them, or any. */
const apps = fc
  .array(fc.record({ mask: fc.nat(31), needsAll: fc.boolean() }), { minLength: 1, maxLength: 5 })
  .map((calls) =>
    calls.map(({ mask, needsAll }, id) => ({
      id,
      needsAll,
      after: [...Array(id).keys()].filter((earlier) => mask & (1 << earlier)),
    })),
  )

function isDue({ after, needsAll }, answered) {
  const hasCome = (id) => answered.includes(id)
  return after.length === 0 || (needsAll ? after.every(hasCome) : after.some(hasCome))
}

function permutations(items) {
  if (items.length === 0) return [[]]
  return items.flatMap((item) =>
    permutations(items.filter((other) => other !== item)).map((rest) => [item, ...rest]),
  )
}

/** By brute force: every permutation in which no response comes before its call could be made. */
function possibleOrders(app) {
  const isPossible = (order) => order.every((id, index) => isDue(app[id], order.slice(0, index)))
  return permutations(app.map(({ id }) => id)).filter(isPossible)
}

async function runApp(app, fetch) {
  const made = []
  const answered = []
  const makeDueCalls = () =>
    Promise.all(
      app
        .filter((call) => !made.includes(call.id) && isDue(call, answered))
        .map(async ({ id }) => {
          made.push(id)
          await fetch(`/${id}`)
          answered.push(id)
          await makeDueCalls()
        }),
    )
  await makeDueCalls()
  const overtakings = answered.flatMap((id, index) =>
    answered.slice(index + 1).filter((later) => made.indexOf(later) < made.indexOf(id)),
  )
  return { order: answered.join(), overtakings: overtakings.length }
}

test('explore() runs each possible order once, fewest overtakings first, the same every time', async () => {
  const explored = async (app) => {
    const server = createMockServer()
    server.stub(anything()).andRespond(withSuccess())
    const runs = []
    const result = await explore(server, async () => runs.push(await runApp(app, server.fetch)), {
      maxRuns: 120,
    })
    expect(result).toEqual({ runs: runs.length, isComplete: true })
    return runs
  }
  const property = fc.asyncProperty(apps, async (app) => {
    const runs = await explored(app)
    expect(runs.map(({ order }) => String(order)).toSorted()).toEqual(
      possibleOrders(app).map(String).toSorted(),
    )
    const overtakings = runs.map((run) => run.overtakings)
    expect(overtakings).toEqual(overtakings.toSorted((a, b) => a - b))
    expect(await explored(app)).toEqual(runs)
  })
  await fc.assert(property, { seed: 16, numRuns: 60 })
})
