import xpath from 'xpath'

export function loadXPath(): unknown {
  return xpath
}
