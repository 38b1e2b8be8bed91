import { existsSync } from 'node:fs'
import { cp, readdir, readFile, rm } from 'node:fs/promises'
import { join } from 'node:path'
import { expect, inject } from 'vitest'
import { writeFiles } from '../../test/support/doc-samples.ts'
import type { CommandOptions } from './command.ts'
import { run, succeed, userEnv } from './command.ts'

export interface ProjectPlan {
  /** What the project has before expectwire comes, as `npm install` takes it: `vitest@3.2.0`. */
  packages?: string[]
  /** Further fields of its package.json, such as `type`. */
  manifest?: object
  /** Folders of compat/projects to copy in. */
  copy?: string[]
  files?: Record<string, string>
  /** Folders to put at the front of PATH, such as another Node's. */
  path?: string[]
}

export const NPM_INSTALL = ['npm', 'install', '--save-dev', '--prefer-offline', '--no-audit', '--no-fund']
const INSTALLED = ['node_modules', 'package-lock.json', 'package.json']

/** A user's project, outside the checkout. */
export class Project {
  readonly folder: string
  readonly #path: string[]

  constructor(name: string, path: string[] = []) {
    this.folder = join(inject('workFolder'), name.replace(/[^\w.]+/g, '-'))
    this.#path = [...path, join(this.folder, 'node_modules/.bin')]
  }

  #within(options: CommandOptions = {}): CommandOptions {
    const path = [...(options.path ?? []), ...this.#path]
    return { ...options, cwd: join(this.folder, options.cwd ?? '.'), path }
  }

  /** For a process that the case starts and stops itself, such as a server. */
  get env() {
    return userEnv(this.#within())
  }

  write(files: Record<string, string>) {
    return writeFiles(this.folder, files)
  }

  async copy(...folders: string[]) {
    for (const name of folders) await cp(join('compat/projects', name), this.folder, { recursive: true })
  }

  run(command: string | string[], options?: CommandOptions) {
    return run(command, this.#within(options))
  }

  /** Resolves to the output of a command that must succeed. */
  passes(command: string | string[], options?: CommandOptions) {
    return succeed(command, this.#within(options))
  }

  /** Resolves to the output of a command that must fail by itself, not by a time-out. */
  async fails(command: string | string[], options?: CommandOptions) {
    const { code, output } = await this.run(command, options)
    expect(code, output).toBeGreaterThan(0)
    return output
  }

  async readJson(file: string) {
    return JSON.parse(await readFile(join(this.folder, file), 'utf8'))
  }

  /** The installed version of each package that package.json names, but for expectwire. */
  async versions(): Promise<Record<string, string>> {
    const { devDependencies = {} } = await this.readJson('package.json')
    const versions: Record<string, string> = {}
    for (const name of Object.keys(devDependencies).filter((each) => each !== 'expectwire'))
      versions[name] = (await this.readJson(`node_modules/${name}/package.json`)).version
    return versions
  }
}

/** Makes a project, then adds the packed package to it as a user would, which must change none of its versions. */
export async function createProject(name: string, plan: ProjectPlan = {}): Promise<Project> {
  const project = new Project(name, plan.path)
  await installNeighbours(project, plan)
  await project.copy(...(plan.copy ?? []))
  await project.write(plan.files ?? {})
  const before = await project.versions()
  expect(await project.passes([...NPM_INSTALL, inject('tarball')])).not.toContain('ERESOLVE')
  expect(await project.versions()).toEqual(before)
  return project
}

async function installNeighbours(project: Project, { packages = [], manifest }: ProjectPlan) {
  const stamp = 'node_modules/.plan.json'
  const wanted = JSON.stringify({ packages, manifest })
  const isKept =
    existsSync(join(project.folder, stamp)) && JSON.stringify(await project.readJson(stamp)) === wanted
  const leftovers = existsSync(project.folder) ? await readdir(project.folder) : []
  for (const file of leftovers.filter((each) => !isKept || !INSTALLED.includes(each)))
    await rm(join(project.folder, file), { recursive: true })
  if (isKept) return
  await project.write({ 'package.json': JSON.stringify({ private: true, ...manifest }) })
  if (packages.length > 0) await project.passes([...NPM_INSTALL, ...packages])
  await project.write({ [stamp]: wanted })
}
