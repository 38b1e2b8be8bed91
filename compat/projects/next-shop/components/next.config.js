import { resolve } from 'node:path'

export default { cacheComponents: true, partialPrefetching: true, turbopack: { root: resolve('..') } }
