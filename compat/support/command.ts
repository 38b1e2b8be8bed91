import { spawn } from 'node:child_process'
import { delimiter, dirname, sep } from 'node:path'
import { stripVTControlCharacters } from 'node:util'
import { childEnv } from '../../test/support/run-node.ts'

export interface CommandOptions {
  cwd?: string
  env?: Record<string, string>
  /** Folders to put at the front of PATH. */
  path?: string[]
  timeoutMs?: number
}

export interface Ending {
  code: number | string
  /** stdout and stderr together, without colours. */
  output: string
}

/** Nothing of this checkout, or of the npm that started this run, may stand in for what a user has. Its Node stays. */
export function userEnv({ env, path = [] }: CommandOptions) {
  const inherited = Object.entries(childEnv()).filter(
    ([name]) => !/^(npm_(package|lifecycle|config_(local_prefix|loglevel))|INIT_CWD$|NODE_PATH$)/.test(name),
  )
  const system = process.env.PATH!.split(delimiter).filter((folder) => !folder.includes(`${sep}node_modules`))
  const PATH = [...path, dirname(process.execPath), ...system].join(delimiter)
  return { ...Object.fromEntries(inherited), PATH, ...env }
}

/** Resolves however the command ends. A string is split at its spaces; no shell sees it. */
export function run(command: string | string[], options: CommandOptions = {}): Promise<Ending> {
  const [program, ...args] = typeof command === 'string' ? command.split(' ') : command
  const { cwd, timeoutMs = 400_000 } = options
  const env = userEnv(options)
  const child = spawn(program!, args, { cwd, env, stdio: ['ignore', 'pipe', 'pipe'], timeout: timeoutMs })
  const chunks: string[] = []
  for (const stream of [child.stdout, child.stderr])
    stream.setEncoding('utf8').on('data', (text) => chunks.push(text))
  return new Promise((resolve, reject) => {
    const end = (code: Ending['code']) => resolve({ code, output: stripVTControlCharacters(chunks.join('')) })
    child.on('error', reject)
    child.on('close', (code, signal) => end(code ?? signal!))
    // What a killed command started may hold its output open.
    child.on('exit', (_, signal) => signal && end(signal))
  })
}

/** Resolves to the command's output, and rejects with it if the command fails. */
export async function succeed(command: string | string[], options?: CommandOptions): Promise<string> {
  const { code, output } = await run(command, options)
  if (code !== 0) throw new Error(`${[command].flat().join(' ')} ended with ${code}:\n${output}`)
  return output
}
