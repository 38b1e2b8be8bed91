/** The members of the classes that POSIX writes as `[:alnum:]`, and Java as `\p{Alnum}`. */
const NAMED_CLASSES: Record<string, string> = {
  alnum: 'a-zA-Z0-9',
  alpha: 'a-zA-Z',
  ascii: '\\x00-\\x7f',
  blank: ' \\t',
  cntrl: '\\x00-\\x1f\\x7f',
  digit: '0-9',
  graph: '!-~',
  lower: 'a-z',
  print: ' -~',
  punct: '!-\\/:-@\\[-`\\{-~',
  space: '\\s',
  upper: 'A-Z',
  word: '\\w',
  xdigit: '0-9a-fA-F',
}

const ANCHORS: Record<string, string> = { '\\A': '^', '\\z': '$', '\\Z': '(?=\\n?$)' }

const ESCAPE = String.raw`\\(?:[pPxu]\{[^}]*\}|[pP][A-Z]|u[\da-fA-F]{4}|x[\da-fA-F]{2}|k<\w+>|c[A-Z]|[^])`
const CLASS = String.raw`\[(?:\[:\w+:\]|&&\[(?:\\[^]|[^\]\\])*\]|\\[^]|[^\]\\])*\]`
const GROUP_START = String.raw`\((?:\?(?:P?<\w+>|<?[=!]|[:>]))?`
const QUANTIFIER = String.raw`(?:[*+?]|\{\d+(?:,\d*)?\})[?+]?`
const TOKEN = new RegExp([ESCAPE, CLASS, GROUP_START, QUANTIFIER, '[^]'].join('|'), 'gu')
const MEMBER = new RegExp(String.raw`\[:\w+:\]|${ESCAPE}|[a-z]-[a-z]|[A-Z]-[A-Z]|[^]`, 'gu')

/**
 * The validator compiles patterns with the `u` flag. That refuses the bare braces and needless escapes that
 * other tools allow, and what only Java, Python, Ruby or Go know. What has no exact equivalent is an error.
 */
export function unicodePattern(pattern: string): string {
  // Within slashes, anchors could never match: this is a literal that was pasted whole.
  const [, literal, flags] = /^\/(\^.*\$)\/g?(i?)u?$/s.exec(pattern) ?? []
  const source = literal === undefined ? pattern : (flags ? '(?i)' : '') + literal
  if (compiles(source)) return source
  const respelled = respell(source)
  const hasShiftedGroups = respelled.includes('(?<atomic') && /\\[1-9]/.test(source)
  if (compiles(respelled) && !hasShiftedGroups) return respelled
  throw new Error(`the pattern ${pattern} is not a JavaScript regular expression`)
}

function compiles(pattern: string): boolean {
  try {
    return Boolean(new RegExp(pattern, 'u'))
  } catch {
    return false
  }
}

function respell(pattern: string): string {
  const [start = '', anchor = '', flags = ''] = /^(\^?)\(\?([isu]+)\)/.exec(pattern) ?? []
  const unquoted = pattern
    .slice(start.length)
    .replace(/\\Q(.*?)(?:\\E|$)|\\./gs, (whole, quoted?: string) => quoted?.replace(/\W/gu, '\\$&') ?? whole)
  let atomicGroups = 0
  // A lookahead never gives back what it took.
  const atomic = (inner: string) => `(?:(?=(?<atomic${++atomicGroups}>${inner}))\\k<atomic${atomicGroups}>)`
  const pieces = [anchor]
  const groupStarts: number[] = []
  for (const token of unquoted.match(TOKEN) ?? []) {
    if (token.startsWith('(')) {
      groupStarts.push(pieces.length)
      pieces.push(token.replace('(?P<', '(?<'))
    } else if (token === ')' && groupStarts.length > 0) {
      const [opening, ...inner] = pieces.splice(groupStarts.pop()!)
      pieces.push(opening === '(?>' ? atomic(inner.join('')) : `${opening}${inner.join('')})`)
    } else if (/^([*+?]|\{.*\})\+$/.test(token)) {
      pieces.push(atomic(pieces.pop() + token.slice(0, -1)))
    } else {
      pieces.push(respellAtom(token, flags))
    }
  }
  return pieces.join('')
}

function respellAtom(token: string, flags: string): string {
  if (token === '.' && flags.includes('s')) return '[^]'
  if (/^[{}\]]$/.test(token)) return `\\${token}`
  if (/^\[./s.test(token)) return respellClass(token, flags)
  if (/^\\([bB1-9]|k<.*)$/.test(token)) return token
  if (token.startsWith('\\P') && namedClass(token)) return `[^${namedClass(token)}]`
  const isMember = token.startsWith('\\') || (flags.includes('i') && /\p{L}/u.test(token))
  return ANCHORS[token] ?? (isMember ? respellClass(`[${token}]`, flags) : token)
}

function respellClass(token: string, flags: string): string {
  const [, first, second] = /^(.+?)&&(\[.*\])\]$/s.exec(token) ?? []
  if (first && second) return `(?:(?=${respellClass(second, flags)})${respellClass(`${first}]`, flags)})`
  const opening = token.startsWith('[^') ? '[^' : '['
  const members: string[] = token.slice(opening.length, -1).match(MEMBER) ?? []
  const isSet = (member = '') => /^(\\[dswhp]|\[:|[a-z]-)/i.test(member)
  const respelled = members.map((member, index) => {
    const isBareDash = member === '-' && (isSet(members[index - 1]) || isSet(members[index + 1]))
    return isBareDash || (member === '-' && index === 0) ? '\\-' : respellMember(member)
  })
  const letters = members.filter((member) => flags.includes('i') && /^\p{L}/u.test(member))
  const otherCases = letters
    .flatMap((member) => [member.toLowerCase(), member.toUpperCase()])
    .filter((member) => /^.(-.)?$/u.test(member))
  return `${opening}${otherCases.join('')}${respelled.join('')}]`
}

function respellMember(member: string): string {
  if (member === '\\h') return ' \\t\\xa0'
  if (/^\\[^a-z\d]$/iu.test(member)) return `\\u{${member.codePointAt(1)!.toString(16)}}`
  if (member.startsWith('\\x{')) return member.replace('x', 'u')
  const named = member.startsWith('\\P') ? undefined : namedClass(member)
  const [, sign, property] = /^(\\[pP])\{?(?:Is)?(\w+)\}?$/.exec(member) ?? []
  // An unknown escape stays, and is refused: it does not mean its letter.
  if (named || !sign) return named ?? member
  return compiles(`\\p{${property}}`) ? `${sign}{${property}}` : `${sign}{Script=${property}}`
}

function namedClass(token: string): string | undefined {
  const name = /^(?:\[:|\\[pP]\{)(\w+)(?::\]|\})$/.exec(token)?.[1]?.toLowerCase() ?? ''
  return Object.hasOwn(NAMED_CLASSES, name) ? NAMED_CLASSES[name] : undefined
}
