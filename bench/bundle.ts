import { gzipSync } from 'node:zlib'
import { build } from 'vite'

/** What Vite makes of a module for browsers, with MSW left out. */
export async function bundle(source: string) {
  const id = `${process.cwd()}/entry.js`
  const warnings: string[] = []
  const result: any = await build({
    configFile: false,
    logLevel: 'silent',
    plugins: [
      {
        name: 'entry',
        resolveId: (name) => (name === id ? id : null),
        load: (name) => (name === id ? source : null),
      },
    ],
    build: {
      write: false,
      modulePreload: false,
      rolldownOptions: {
        input: id,
        external: /^(msw|#msw-installed)/,
        onwarn: ({ message }) => void warnings.push(message),
      },
    },
  })
  const chunks = result.output.filter((file: any) => file.code)
  const code = chunks.map((chunk: any) => chunk.code).join('')
  const modules: string[] = chunks.flatMap((chunk: any) =>
    Object.entries<any>(chunk.modules)
      .filter(([, module]) => module.renderedLength > 0)
      .map(([name]) => name),
  )
  return {
    gzippedBytes: gzipSync(code).length,
    packages: [
      ...new Set(modules.flatMap((name) => /node_modules\/((@[^/]+\/)?[^/]+)/.exec(name)?.[1] ?? [])),
    ],
    warnings,
    code,
  }
}

export const USUAL_TEST = `
  import { body, createMockServer, get, header, post, times, withCreated, withSuccess } from 'expectwire'
  import { serviceWorker } from 'expectwire/browser'
  const server = createMockServer()
  await server.bindTo(serviceWorker())
  server.expect(times(2), get('/users/{id}')).andExpect(header('accept')).andRespond(withSuccess({}))
  server.expect(post('/orders')).andExpect(body().json({})).andRespond(withCreated('/orders/7'))
  await server.verify()`
