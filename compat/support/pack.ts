import { createHash } from 'node:crypto'
import { mkdir, readFile, rename, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { TestProject } from 'vitest/node'
import { succeed } from './command.ts'

declare module 'vitest' {
  interface ProvidedContext {
    tarball: string
    workFolder: string
  }
}

const hash = (content: string | Buffer) => createHash('sha256').update(content).digest('hex').slice(0, 8)

/** Packs the package once for the whole matrix. */
export default async function pack(project: TestProject) {
  // Outside the checkout, or a project would find the checkout's node_modules above it.
  const workFolder = join(tmpdir(), `expectwire-compat-${hash(process.cwd())}`)
  const isKept = Boolean(process.env.COMPAT_KEEP)
  const clear = () => rm(workFolder, { recursive: true, force: true })
  if (!isKept) await clear()
  await mkdir(workFolder, { recursive: true })

  await succeed(['npm', 'pack', '--ignore-scripts', '--pack-destination', workFolder])
  const { name, version } = JSON.parse(await readFile('package.json', 'utf8'))
  const packed = join(workFolder, `${name}-${version}.tgz`)
  // Package managers cache a tarball by its path.
  const tarball = join(workFolder, `${name}-${hash(await readFile(packed))}.tgz`)
  await rename(packed, tarball)

  project.provide('tarball', tarball)
  project.provide('workFolder', workFolder)
  return isKept ? undefined : clear
}
