import { conclude, totalsOf } from './totals.ts'

conclude('ci', [totalsOf('test'), totalsOf('compat')])
