/** A frame on the page's origin, as a place for an app that navigates or goes away. */
export async function openFrame(properties: Partial<HTMLIFrameElement> = { src: '/blank.html' }) {
  const frame = Object.assign(document.createElement('iframe'), properties)
  const loaded = () => new Promise((resolve) => frame.addEventListener('load', resolve, { once: true }))
  const opening = loaded()
  document.body.append(frame)
  await opening
  const window = frame.contentWindow as Window & typeof globalThis
  return {
    frame,
    window,
    loaded,
    run: async (source: string) => window.eval(source),
    navigate() {
      frame.src = `/blank.html?${Math.random()}`
      return loaded()
    },
    close: async () => frame.remove(),
  }
}
