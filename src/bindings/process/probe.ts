import type { IncomingHttpHeaders, OutgoingHttpHeaders } from 'node:http'
import { PROBE, TAG_HEADER } from './tag.ts'

type Answer = IncomingHttpHeaders | undefined

const WAIT_MS = 5000
const PATH = '/.expectwire'
/** Nothing secret is sent, and a development server's certificate is seldom trusted. */
const TRUSTING = { rejectUnauthorized: false }

/** The preload answers in the app's place. An app without it gets an OPTIONS request, which seldom runs its code. */
export async function probe(origin: string): Promise<'has it' | 'lacks it' | 'no answer'> {
  const question = { [TAG_HEADER]: PROBE }
  const isPreloads = (answer: Answer) => answer?.[TAG_HEADER] === PROBE
  let answer = await askOverHttp1(origin, question)
  if (!isPreloads(answer) && origin.startsWith('https:'))
    answer = (await askOverHttp2(origin, question)) ?? answer
  if (!answer) {
    // An app may ignore a path that it does not know. Node itself answers an unknown Expect, once it is not busy.
    if (!(await askOverHttp1(origin, { expect: PROBE }))) return 'no answer'
    answer = await askOverHttp1(origin, question)
  }
  return isPreloads(answer) ? 'has it' : 'lacks it'
}

function askOverHttp1(origin: string, headers: OutgoingHttpHeaders): Promise<Answer> {
  const { request } = process.getBuiltinModule(origin.startsWith('https:') ? 'node:https' : 'node:http')
  const options = {
    ...TRUSTING,
    method: 'OPTIONS',
    headers,
    agent: false,
    signal: AbortSignal.timeout(WAIT_MS),
  }
  return new Promise((resolve) => {
    request(origin + PATH, options, (response) => {
      resolve(response.headers)
      response.destroy()
    })
      .on('error', () => resolve(undefined))
      .end()
  })
}

/** Node's HTTP/2 server speaks nothing else, unless it is told to. */
function askOverHttp2(origin: string, headers: OutgoingHttpHeaders): Promise<Answer> {
  const session = process.getBuiltinModule('node:http2').connect(origin, TRUSTING)
  return new Promise<Answer>((resolve) => {
    const giveUp = () => resolve(undefined)
    session
      .on('error', giveUp)
      .request({ ...headers, ':method': 'OPTIONS', ':path': PATH }, { signal: AbortSignal.timeout(WAIT_MS) })
      .on('response', resolve)
      .on('error', giveUp)
      .on('close', giveUp)
      .end()
  }).finally(() => session.destroy())
}
