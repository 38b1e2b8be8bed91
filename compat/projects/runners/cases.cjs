// What every runner is asked to do. CommonJS, so that a runner that imports its server gets these by require().
const assert = require('node:assert/strict')
const http = require('node:http')
const axios = require('axios')
const wire = require('expectwire')
const { fromHar, toHar } = require('expectwire/har')
const { loadOpenApi } = require('expectwire/openapi')

const { body, get, graphql, header, jsonPath, not, post, withNetworkError, withSuccess, xpath } = wire
const at = (path) => process.env.REAL_ORIGIN + path
const send = (path, content, type) =>
  fetch(at(path), { method: 'POST', body: content, headers: { 'content-type': type } })
const text = async (response) => (await response).text()

function httpGet(url) {
  return new Promise((resolve, reject) => {
    const read = (response) => {
      const chunks = []
      response.on('data', (chunk) => chunks.push(chunk)).on('end', () => resolve(chunks.join('')))
    }
    http.get(url, read).on('error', reject)
  })
}

const OPENAPI = `openapi: 3.1.0
paths: { /a: { get: { responses: { 200: { content: { application/json: { schema: { type: string, pattern: '^ab$' } } } } } } } }`

exports.right = {
  async fetch(server) {
    server
      .expect(get('/users/{id}'))
      .andRespond(({ params }) => withSuccess({ id: params.id }).header('A', 'b'))
    const response = await fetch(at('/users/7'))
    assert.equal(Object.fromEntries(response.headers).a, 'b')
    assert.equal(response.url, at('/users/7'))
    assert.equal((await response.clone().json()).id, '7')
    assert.equal((await response.json()).id, '7')
  },
  async 'server.fetch'(server) {
    server
      .expect(post('/a'))
      .andExpect(body().json({ a: [1] }))
      .andRespond(withSuccess('done'))
    assert.equal(await text(server.fetch('/a', { method: 'POST', body: '{"a":[1]}' })), 'done')
  },
  async 'node:http'(server) {
    server.expect(get('/a')).andRespond(withSuccess('done'))
    assert.equal(await httpGet(at('/a')), 'done')
  },
  async axios(server) {
    server
      .expect(post('/a'))
      .andExpect(header('x-a', 'b'))
      .andExpect(body().json({ a: 1 }))
      .andRespond(withSuccess({ b: 2 }))
    const { data } = await axios.post(at('/a'), { a: 1 }, { headers: { 'x-a': 'b' }, proxy: false })
    assert.equal(data.b, 2)
  },
  async 'a network error'(server) {
    server.expect(get('/a')).andRespond(withNetworkError(), withNetworkError())
    await assert.rejects(fetch(at('/a')))
    await assert.rejects(httpGet(at('/a')))
  },
  async 'the environment’s own URL, signal and form'(server) {
    const form = new FormData()
    form.set('note', new Blob(['héllo'], { type: 'text/plain' }))
    server
      .expect(post('/a'))
      .andExpect(body().multipartForm({ note: { content: 'héllo' } }))
      .andRespond(withSuccess('form'))
    server.expect(post('/a')).andExpect(body().string('a=%C3%A9')).andRespond(withSuccess('params'))
    server
      .expect(post('/a'))
      .andExpect(body().string('bytes'))
      .andRespond(withSuccess(new Blob(['blob'])))
    const { signal } = new AbortController()
    const answers = []
    for (const content of [form, new URLSearchParams({ a: 'é' }), new Blob(['bytes'])])
      answers.push(await text(fetch(new URL(at('/a')), { method: 'POST', body: content, signal })))
    assert.equal(answers.join(), 'form,params,blob')
  },
  async 'an abort'(server) {
    const controller = new AbortController()
    server.expect(get('/a')).andRespond(() => {
      controller.abort()
      return wire.withHang()
    })
    await assert.rejects(fetch(at('/a'), { signal: controller.signal }), { name: 'AbortError' })
  },
  async 'JSONPath, XPath and GraphQL'(server) {
    server
      .expect(jsonPath('$.a[?@ > 1]').value([2]))
      .andExpect(jsonPath('$.a[?(@ !== 1)]').value([2]))
      .andRespond(withSuccess())
    server
      .expect(xpath('/a/b').number(1))
      .andExpect(not(body().xml('<a/>')))
      .andRespond(withSuccess())
    server.expect(graphql('Cart')).andRespond(withSuccess())
    await send('/', '{"a":[1,2]}', 'application/json')
    await send('/', '<a><b>1</b></a>', 'application/xml')
    await send('/', '{"query":"query Cart { cart }"}', 'application/json')
  },
  async 'events and a compressed body'(server) {
    server.expect(body().string('zipped')).andRespond(wire.withEvents([{ data: 'a' }]))
    const request = {
      method: 'POST',
      body: require('node:zlib').gzipSync('zipped'),
      headers: { 'content-encoding': 'gzip' },
    }
    assert.equal(await text(fetch(at('/a'), request)), 'data: a\n\n')
  },
  async 'HAR and OpenAPI'(server) {
    const api = await loadOpenApi(OPENAPI)
    api.stubs(server)
    assert.equal(await text(fetch(at('/a'))), '"ab"')
    const player = wire.createMockServer({ contract: api })
    fromHar(JSON.stringify(toHar(server)))(player)
    assert.equal(await text(player.fetch(at('/a'))), '"ab"')
    await player.verify()
  },
  async 'a real response'(server) {
    server.expect(get('/allowed')).andRespond(wire.withRealResponse(), wire.withRealResponse())
    assert.equal(await text(fetch(at('/allowed'))), 'real')
    assert.equal(await httpGet(at('/allowed')), 'real')
  },
}

const withSockets = {
  async 'a WebSocket'(server) {
    server.expect(wire.webSocket('/feed')).andRespond(wire.withMessages())
    server
      .expect(wire.message())
      .andExpect(body().string('ping'))
      .andRespond(wire.withMessages(['pong']))
    const socket = new WebSocket(at('/feed').replace('http', 'ws'))
    socket.onopen = () => socket.send('ping')
    const { data } = await new Promise((resolve) => socket.addEventListener('message', resolve))
    assert.equal(data, 'pong')
  },
}
// An older happy-dom has none.
if (typeof WebSocket === 'function') Object.assign(exports.right, withSockets)

function xhr(method, url, content) {
  return new Promise((resolve) => {
    const request = new XMLHttpRequest()
    request.open(method, url)
    request.addEventListener('loadend', () => resolve(request.responseText))
    request.send(content)
  })
}

const inDom = {
  async 'XHR, to the page’s origin and to another'(server) {
    const form = new FormData()
    form.set('a', 'b')
    const elsewhere = at('/a').replace('127.0.0.1', 'localhost')
    server.expect(get(at('/a'))).andRespond(withSuccess('near'), withSuccess('fetched'))
    server
      .expect(post(elsewhere))
      .andExpect(body().multipartForm({ a: 'b' }))
      .andRespond(withSuccess('far'))
    assert.equal(await xhr('GET', '/a'), 'near')
    assert.equal(await text(fetch('/a')), 'fetched')
    assert.equal(await xhr('POST', elsewhere, form), 'far')
  },
  async 'a mocked cookie is sent'(server) {
    server
      .expect(post('/login'))
      .andRespond(withSuccess().cookie('session', '1').cookie('secret', '2', { httpOnly: true }))
    server.expect(get('/me')).andExpect(wire.cookie('session', '1')).andRespond(withSuccess('me'))
    await xhr('POST', '/login')
    assert.equal(await xhr('GET', '/me'), 'me')
  },
  async 'and is gone in the next test'(server) {
    server.expect(get('/me')).andExpect(wire.headerDoesNotExist('cookie')).andRespond(withSuccess('nobody'))
    assert.equal(document.cookie, '')
    assert.equal(await xhr('GET', '/me'), 'nobody')
  },
}
if (typeof XMLHttpRequest === 'function') Object.assign(exports.right, inDom)

/** `timers` is `jest` or `vi`. */
exports.withFakeTimers = (timers) => async (server) => {
  timers.useFakeTimers()
  try {
    for (const name of ['fetch', 'node:http', 'axios']) await exports.right[name](server)
    server.expect(get('/slow')).andRespond(withSuccess('late').delay(5000))
    const answer = text(fetch(at('/slow')))
    await timers.advanceTimersByTimeAsync(5000)
    assert.equal(await answer, 'late')
    await server.verify()
  } finally {
    timers.useRealTimers()
  }
}

exports.wrong = {
  async 'swallows its error'(server) {
    server
      .expect(post('/orders'))
      .andExpect(body().json({ quantity: 2 }))
      .andRespond(withSuccess())
    await send('/orders', '{"quantity":"2"}', 'application/json').catch(() => {})
  },
  async 'comes next'(server) {
    await exports.right.fetch(server)
  },
  async 'makes no call'(server) {
    server.expect(get('/never-asked')).andRespond(withSuccess())
  },
  async 'fails by itself'(server) {
    server.expect(get('/not-reached')).andRespond(withSuccess())
    throw new Error('its own error')
  },
}
