addEventListener('message', async ({ data: path }) => {
  const [manual, followed] = await Promise.all([
    fetch('/a', { method: 'POST', body: new Blob(['x'.repeat(2_000_000)]), redirect: 'manual' }),
    fetch(path),
  ])
  postMessage([manual.type, await followed.text(), new URL(followed.url).pathname])
})
