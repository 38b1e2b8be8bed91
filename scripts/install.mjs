// Plain JavaScript, because it runs before the project's own Node is installed.
import { execSync } from 'node:child_process'
import { statSync } from 'node:fs'

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0

// npm writes its own copy of the lockfile last, and builds the package through `prepare`.
const isInstalled = changedAt('node_modules/.package-lock.json') >= changedAt('package-lock.json')
execSync(isInstalled ? 'npm run --silent build' : 'npm ci --no-audit --no-fund', { stdio: 'inherit' })
