import { xmlComparer } from '../formats/xml/compare.ts'
import type { XmlOptions } from '../formats/xml/meaning.ts'
import { parseXmlTree } from '../formats/xml/parse-tree.ts'
import type { XmlDocument } from '../formats/xml/tree.ts'
import { refuse, requireOptions } from '../platform/arguments.ts'
import { messageOf } from '../platform/errors.ts'
import type { Check } from './matcher.ts'
import { bodyCheck } from './matcher.ts'
import { DifferenceList } from './values/difference-list.ts'

export function xmlCheck(text: string, options: XmlOptions | undefined): Check {
  const compare = xmlComparer(parseExpected(text), checked(options))
  return bodyCheck('body XML', 'XML', (request) => {
    const list = new DifferenceList()
    compare(request.body.xmlTree(), (difference) => list.add(() => ({ subject: 'body', ...difference })))
    return list.toArray()
  })
}

function parseExpected(text: string): XmlDocument {
  if (typeof text !== 'string') refuse('body().xml()', 'XML as a string', text)
  try {
    return parseXmlTree(text, Infinity)
  } catch (error) {
    throw new TypeError(`body().xml() was given ${messageOf(error)}`, { cause: error })
  }
}

function checked(options: XmlOptions = {}): XmlOptions {
  requireOptions('body().xml()', options, ['order', 'namespaces'])
  const { order, namespaces } = options
  if (order !== undefined && order !== 'any') refuse('The option order of body().xml()', "'any'", order)
  if (namespaces !== undefined && namespaces !== 'ignore')
    refuse('The option namespaces of body().xml()', "'ignore'", namespaces)
  return { order, namespaces }
}
