import { body, createMockServer, not, post, type RequestMatcher, withNoContent, xpath } from 'expectwire'
import { describe, expect, test } from 'vitest'

/** `match`, or the message that the client got. */
async function judge(matcher: RequestMatcher, xml: BodyInit, mediaType = 'application/xml'): Promise<string> {
  const server = createMockServer()
  server.expect(post('/x')).andExpect(matcher).andRespond(withNoContent())
  return server.fetch('/x', { method: 'POST', body: xml, headers: { 'content-type': mediaType } }).then(
    () => 'match',
    (error) => error.message,
  )
}

const MISMATCH = 'matched no expectation'
const order = '<order><item sku="A">2</item><item sku="B">1.5</item><paid>false</paid></order>'

describe('xpath()', () => {
  const named = (name: string) => (nodes: Node[]) => nodes[0]?.nodeName === name

  test.each<[string, RequestMatcher, RequestMatcher]>([
    ['exists', xpath('//item').exists(), xpath('//gift').exists()],
    ['doesNotExist', xpath('//gift').doesNotExist(), xpath('//item').doesNotExist()],
    ['nodeCount', xpath('//item').nodeCount(2), xpath('//item').nodeCount(1)],
    ['string', xpath('//item[2]/@sku').string('B'), xpath('//item/@sku').string('B')],
    ['string of no node', xpath('string(//gift)').string(''), xpath('//gift').string('')],
    ['number', xpath('sum(//item)').number(3.5), xpath('//item').number(1.5)],
    ['booleanValue of a node', xpath('//paid').booleanValue(false), xpath('//paid').booleanValue(true)],
    [
      'booleanValue of a test',
      xpath('//item > 1').booleanValue(true),
      xpath('//item > 2').booleanValue(true),
    ],
    ['valueSatisfies', xpath('/*').valueSatisfies(named('order')), xpath('/*').valueSatisfies(named('item'))],
  ])('%s', async (_, right, wrong) => {
    expect(await judge(right, order)).toBe('match')
    expect(await judge(wrong, order)).toContain(MISMATCH)
    expect(await judge(right, '<order>')).toContain('not well-formed XML')
  })

  test('namespaces are strict only with a map', async () => {
    const xml = '<order xmlns="urn:shop"/>'
    expect(await judge(xpath('/order').exists(), xml)).toBe('match')
    expect(await judge(xpath('/s:order', { s: 'urn:shop' }).exists(), xml)).toBe('match')
    expect(await judge(xpath('/order', { s: 'urn:shop' }).exists(), xml)).toContain('s:order')
  })

  test('refuses a bad expression where it is declared', () => {
    expect(() => xpath('//item[')).toThrow('Invalid XPath "//item["')
  })
})

describe('body().xml()', () => {
  test('names every difference', async () => {
    const message = await judge(body().xml(order), order.replace('"B"', '"C"').replace('false', 'true'))
    expect(message).toContain('/order/item[2]/@sku')
    expect(message).toContain('/order/paid')
  })

  test('refuses expected XML that is not well-formed', () => {
    expect(() => body().xml('<order>')).toThrow(TypeError)
  })
})

describe('XML as clients send it', () => {
  const xml = '<a><b>café</b></a>'
  const declared = (encoding: string) => `<?xml version="1.0" encoding="${encoding}"?>${xml}`

  test.each<[string, BodyInit, string?]>([
    ['a byte-order mark', `\ufeff${xml}`],
    ['blank lines and CRLF', `\r\n\r\n<?xml version="1.0"?>\r\n<a>\r\n  <b>café</b>\r\n</a>\r\n`],
    ['CDATA and comments', '<a><b>c<![CDATA[af]]><!-- accent -->&#233;</b></a>'],
    ['a DOCTYPE', `<!DOCTYPE a SYSTEM "a.dtd">${xml}`],
    ['UTF-16LE', Buffer.from(`\ufeff${declared('UTF-16')}`, 'utf16le')],
    ['UTF-16BE', Buffer.from(`\ufeff${declared('UTF-16')}`, 'utf16le').swap16()],
    ['a charset in the declaration', Buffer.from(declared('ISO-8859-1'), 'latin1')],
    ['a charset in the media type', Buffer.from(xml, 'latin1'), 'Application/SOAP+XML; charset=ISO-8859-1'],
  ])('%s', async (_, sent, mediaType) => {
    expect(await judge(body().xml(xml), sent, mediaType)).toBe('match')
    expect(await judge(xpath('/a/b/text()').string('café'), sent, mediaType)).toBe('match')
  })

  test('an entity is not expanded', async () => {
    const sent = '<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>'
    expect(await judge(xpath('/a').string('x'), sent)).toContain('entities are not expanded')
  })

  test('nesting past the limit fails, even under not()', async () => {
    const sent = '<a>'.repeat(513) + '</a>'.repeat(513)
    expect(await judge(not(xpath('//b').exists()), sent)).toContain('limits.nestingDepth')
  })
})
