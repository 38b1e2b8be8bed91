export async function load(path, init) {
  return (await fetch(process.env.API + path, init)).json()
}
