import { existsSync } from 'node:fs'
import { rm, writeFile } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { run, succeed } from './command.ts'

/** Installs packages of conda-forge, such as `nodejs=22.12`, unless an earlier run has. Resolves to their `bin` folder. */
export async function fromCondaForge(...specs: string[]): Promise<string> {
  const prefix = join(tmpdir(), 'expectwire-programs', specs.join('+').replace(/[^\w.+]/g, '-'))
  const stamp = join(prefix, '.complete')
  if (!existsSync(stamp)) {
    await run('micromamba --version').catch((cause) => {
      throw new Error(`The matrix takes ${specs.join(' and ')} from conda-forge. Put micromamba on PATH.`, {
        cause,
      })
    })
    await rm(prefix, { recursive: true, force: true })
    await succeed(['micromamba', 'create', '-y', '-q', '-p', prefix, '-c', 'conda-forge', ...specs])
    await writeFile(stamp, '')
  }
  return join(prefix, 'bin')
}

/** Installs the packages of Debian that are missing. */
export async function fromDebian(...names: string[]): Promise<void> {
  const { code } = await run(['dpkg', '--status', ...names])
  if (code === 0) return
  const aptGet = process.getuid?.() === 0 ? ['apt-get'] : ['sudo', 'apt-get']
  const options = { env: { DEBIAN_FRONTEND: 'noninteractive' } }
  await succeed([...aptGet, 'update'], options)
  await succeed([...aptGet, 'install', '-y', '--no-install-recommends', ...names], options)
}
