// One contender's process: sets its work up, then does a round for each message.
const [file, name, args] = JSON.parse(process.argv[2]!)
const step = await (await import(`./contenders/${file}.ts`))[name](...args)
let index = 0

/** Microseconds for each unit of work. */
async function time(ms: number) {
  const start = performance.now()
  let steps = 0
  let selfTimed = 0
  for (; performance.now() - start < ms; steps++) selfTimed += (await step(index++))?.ms ?? 0
  return ((selfTimed || performance.now() - start) * 1000) / steps / (step.units ?? 1)
}

async function heapAfter(steps: number) {
  while (index < steps) await step(index++)
  // Finalizers run between collections.
  for (let pass = 0; pass < 3; pass++) await new Promise((resolve) => setTimeout(resolve, 50, gc!()))
  return process.memoryUsage().heapUsed / 1e6
}

process.on('message', async ({ ms, steps }: any) =>
  process.send!(await (steps ? heapAfter(steps) : time(ms))),
)
process.on('disconnect', () => process.exit())
process.send!('ready')
