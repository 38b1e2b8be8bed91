export { serviceWorker } from './bindings/page/service-worker.ts'
export type { ServiceWorkerOptions } from './bindings/page/service-worker.ts'
