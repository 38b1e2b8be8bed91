export { serviceWorker } from '../bindings/service-worker/service-worker.ts'
export type { ServiceWorkerOptions } from '../bindings/service-worker/service-worker.ts'
