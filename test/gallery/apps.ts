// Small apps, each with one switch between a faulty and a repaired form.

const sending = (method, data, headers = {}) => ({
  method,
  headers: { 'content-type': 'application/json', ...headers },
  body: JSON.stringify(data),
})

async function read(response) {
  if (!response.ok) throw new Error(`The server answered ${response.status}.`)
  return response.json()
}

export function searchBox(fetch, isRepaired) {
  let latest
  const box = {
    results: [],
    async type(text) {
      latest = text
      const results = await read(await fetch(`/search?q=${text}`))
      if (!isRepaired || text === latest) box.results = results
    },
  }
  return box
}

/** The faulty form shares a refresh that is in flight, but starts another for a 401 that comes after it. */
export function apiClient(fetch, isRepaired) {
  let token = 'old'
  let refreshing
  async function refresh() {
    token = (await read(await fetch('/refresh', { method: 'POST' }))).token
    refreshing = undefined
  }
  return async function load(path) {
    const used = token
    const response = await fetch(path, { headers: { authorization: `Bearer ${used}` } })
    if (response.status !== 401) return read(response)
    if (!isRepaired || used === token) {
      refreshing ??= refresh()
      await refreshing
    }
    return load(path)
  }
}

/** The faulty form rolls a refused title back even when a later one has been saved meanwhile. */
export function titleEditor(fetch, isRepaired) {
  let lastSaved = 0
  let edits = 0
  const editor = {
    title: 'Untitled',
    async rename(title) {
      const before = editor.title
      const edit = ++edits
      editor.title = title
      const response = await fetch(`/title?to=${title}`, { method: 'PUT' })
      if (response.ok) {
        lastSaved = edit
        editor.title = title
      } else if (!isRepaired || edit > lastSaved) editor.title = before
    },
  }
  return editor
}

/** In the faulty form, the name's arrival writes over what the avatar's has added: a lost update. */
export function profileStore(fetch, isRepaired) {
  const store = {
    profile: {},
    async loadName() {
      const { name } = await read(await fetch('/name'))
      store.profile = isRepaired ? { ...store.profile, name } : { name }
    },
    async loadAvatar() {
      const { avatar } = await read(await fetch('/avatar'))
      store.profile = { ...store.profile, avatar }
    },
  }
  return store
}

export function ordersPage(fetch, isRepaired) {
  const page = {
    isLoading: false,
    error: undefined,
    async open() {
      page.isLoading = true
      try {
        await read(await fetch('/orders'))
        page.isLoading = false
      } catch (error) {
        page.error = error
        if (isRepaired) page.isLoading = false
      }
    },
  }
  return page
}

export async function pay(fetch, isRepaired) {
  const key = { 'idempotency-key': crypto.randomUUID() }
  const send = async (headers) => read(await fetch('/payments', sending('POST', { cents: 500 }, headers)))
  return send(key).catch(() => send(isRepaired ? key : {}))
}

/** The faulty form formats the prices with a currency that may not have come yet. */
export async function priceList(fetch, isRepaired) {
  let currency
  const loadSettings = async () => {
    currency = (await read(await fetch('/settings'))).currency
  }
  const settled = loadSettings()
  const prices = await read(await fetch('/prices'))
  if (isRepaired) await settled
  return prices.map((price) => `${price} ${currency}`)
}

/** The faulty form sends its analytics with nobody to catch a failure. */
export async function checkout(fetch, isRepaired) {
  const tracking = fetch('/track', { method: 'POST' }).then(read)
  if (isRepaired) tracking.catch(() => {})
  return read(await fetch('/checkout', { method: 'POST' }))
}
