const m = await import(`./bench/contenders/expectwire.ts`)
const step = await m[process.argv[2]](10)
const n = Number(process.argv[3])
for (let k = 0; k < 4; k++) {
  const t = performance.now()
  for (let i = 0; i < n; i++) await step(i)
  console.log(((performance.now() - t) * 1000) / n)
}
process.exit()
