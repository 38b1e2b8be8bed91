const readClock = /* @__PURE__ */ performance.now.bind(performance)
const { timeOrigin } = performance
let latest = 0

/** Real milliseconds since the epoch. Each reading is later than the last, so readings order events exactly. */
export function now(): number {
  latest = Math.max(timeOrigin + readClock(), latest + 0.001)
  return latest
}
