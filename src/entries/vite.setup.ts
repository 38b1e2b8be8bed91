// Runs before a page's tests, so that a client that keeps `fetch` as it loads keeps the watched one.
// Imported by name, so that Vite gives it the copy that the tests get.
import { serviceWorker } from 'expectwire/browser'

serviceWorker()
