export interface Product {
  sku: string
  name: string
  /** In cents. */
  price: number
}

export interface OrderLine {
  sku: string
  quantity: number
}

export interface Order {
  id: number
  /** In cents. */
  total: number
}

export interface StockLevel {
  sku: string
  left: number
}

export interface ShopOptions {
  /** `/api` by default. */
  baseUrl?: string
  fetch?: typeof fetch
}

const ATTEMPTS = 3
const RECONNECT_MS = 1000

/** The client of a small shop's API: the code that the example's tests are about. */
export class Shop {
  readonly #options: ShopOptions

  constructor(options: ShopOptions = {}) {
    this.#options = options
  }

  /** Tries again while the shop says that it is unavailable. */
  async products(): Promise<Product[]> {
    for (let attempt = 1; ; attempt++) {
      const response = await this.#send('/products')
      if (response.status !== 503 || attempt === ATTEMPTS) return ok(response).json()
    }
  }

  async signIn(email: string, password: string): Promise<string> {
    const response = await this.#send('/sessions', {
      method: 'POST',
      body: new URLSearchParams({ email, password }),
    })
    return (await ok(response).json()).token
  }

  /** The carrier speaks XML. Resolves to the price in cents. */
  async shippingQuote(postcode: string): Promise<number> {
    const text = postcode.replaceAll('&', '&amp;').replaceAll('<', '&lt;')
    const response = await this.#send('/shipping/quotes', {
      method: 'POST',
      headers: { 'content-type': 'application/xml' },
      body: `<quote><postcode>${text}</postcode></quote>`,
    })
    return Number(/<cents>(\d+)</.exec(await ok(response).text())?.[1])
  }

  async placeOrder(items: OrderLine[], token?: string): Promise<Order> {
    const response = await this.#send('/orders', {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) },
      body: JSON.stringify({ items }),
    })
    return ok(response).json()
  }

  async attachGiftNote(orderId: number, note: File): Promise<void> {
    const form = new FormData()
    form.set('note', note)
    ok(await this.#send(`/orders/${orderId}/attachments`, { method: 'POST', body: form }))
  }

  /** Tells `listener` how many of a product are left, now and at each change. Returns the way to stop. */
  watchStock(skus: string[], listener: (level: StockLevel) => void): () => void {
    const { baseUrl = '/api' } = this.#options
    let socket: WebSocket
    let retry: ReturnType<typeof setTimeout> | undefined
    function connect() {
      socket = new WebSocket(`${baseUrl}/stock`)
      socket.onopen = () => socket.send(JSON.stringify({ watch: skus }))
      socket.onmessage = ({ data }) => listener(JSON.parse(data))
      socket.onclose = () => {
        retry = setTimeout(connect, RECONNECT_MS)
      }
    }
    connect()
    return () => {
      clearTimeout(retry)
      socket.onclose = null
      socket.close(1000)
    }
  }

  #send(path: string, init?: RequestInit): Promise<Response> {
    const { baseUrl = '/api', fetch = globalThis.fetch } = this.#options
    return fetch(baseUrl + path, init)
  }
}

function ok(response: Response): Response {
  if (!response.ok) throw new Error(`The shop answered ${response.status}.`)
  return response
}
