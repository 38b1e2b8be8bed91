/** A search box with a bug that no ordinary test shows: it takes whichever answer comes last for the latest. */
export class ProductSearch {
  results: string[] = []
  readonly #fetch: typeof fetch

  constructor(send: typeof fetch) {
    this.#fetch = send
  }

  async type(text: string): Promise<void> {
    const response = await this.#fetch(`/api/search?q=${encodeURIComponent(text)}`)
    this.results = await response.json()
  }
}
