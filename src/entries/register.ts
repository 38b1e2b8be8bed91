import { preload } from '../bindings/process/preload/preload.ts'

preload()
