// Proxies that the environment names.
import http from 'node:http'
import https from 'node:https'
import { text } from 'node:stream/consumers'
import { test } from 'node:test'
import axios from 'axios'
import { bootstrap } from 'global-agent'
import { ProxyAgent } from 'proxy-agent'
import undici from 'undici-7'
import { check } from './check.mjs'
import { startOrigin, startProxy } from './servers.mjs'

const viaHttp = (options) => (url) =>
  new Promise((resolve, reject) => {
    const client = url.startsWith('https') ? https : http
    client.get(url, options, (response) => resolve(text(response))).on('error', reject)
  })

const CLIENTS = {
  axios: () => async (url) => (await axios(url)).data,
  'proxy-agent': () => viaHttp({ agent: new ProxyAgent() }),
  EnvHttpProxyAgent() {
    const dispatcher = new undici.EnvHttpProxyAgent()
    return async (url) => (await undici.request(url, { dispatcher })).body.text()
  },
  ...(http.setGlobalProxyFromEnv && {
    'Node’s own, for node:http'(t) {
      t.after(http.setGlobalProxyFromEnv())
      return viaHttp({})
    },
    'Node’s own, for fetch'(t) {
      t.after(http.setGlobalProxyFromEnv())
      return async (url) => (await fetch(url)).text()
    },
  }),
  // Last, as it cannot be undone.
  'global-agent'() {
    bootstrap()
    const { HTTP_PROXY, HTTPS_PROXY } = process.env
    Object.assign(globalThis.GLOBAL_AGENT, { HTTP_PROXY, HTTPS_PROXY })
    return viaHttp({})
  },
}

for (const [name, make] of Object.entries(CLIENTS)) {
  for (const scheme of ['http', 'https']) {
    test(`${name}, over ${scheme}`, async (t) => {
      const real = await startOrigin(scheme, 'localhost')
      const first = await startProxy(real)
      for (const key of Object.keys(process.env)) if (/proxy$/i.test(key)) delete process.env[key]
      Object.assign(process.env, { HTTP_PROXY: first.origin, HTTPS_PROXY: first.origin })
      await check({ load: make(t), real, first })
    })
  }
}
