import { freshBase } from '../test/conformance/case.ts'

/** A URL of a test's own on the real server. The https one has no listener that could answer it. */
export function realBase(protocol = 'http') {
  return freshBase(process.env.REAL_ORIGIN!).replace('http', protocol)
}

/** Runs in the page. */
export function load(url: string) {
  return fetch(url).then(
    (response) => response.text(),
    () => 'failed',
  )
}
