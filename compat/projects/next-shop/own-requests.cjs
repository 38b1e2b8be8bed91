// Has Next.js make the requests that are its own, as a test's request to `next dev` may. All go to API.
const { fetch: originalFetch } = globalThis
globalThis.fetch = (url, init) => originalFetch(process.env.API + new URL(url).pathname, init)

async function main() {
  const { fetchResource } = require('next/dist/compiled/@next/font/dist/google/fetch-resource')
  await fetchResource(`${process.env.API}/font.css`)
  await require('next/dist/telemetry/post-telemetry-payload').postNextTelemetryPayload({})
  await require('next/dist/server/dev/hot-reloader-shared-utils').getVersionInfo()
  await fetch(`${process.env.API}/of-the-app`)
}
void main()
