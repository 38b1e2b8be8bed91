import { jsonpath } from 'json-p3'
import { JSONPath } from 'jsonpath-plus'

export function loadJsonP3(): Pick<typeof import('json-p3'), 'jsonpath'> {
  return { jsonpath }
}

export function loadJsonPathPlus(): Pick<typeof import('jsonpath-plus'), 'JSONPath'> {
  return { JSONPath }
}
