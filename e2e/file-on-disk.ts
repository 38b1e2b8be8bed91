import { writeFile } from 'node:fs/promises'
import { test } from '@playwright/test'

export const content = new Uint8Array(300_000).map((_, index) => index % 251)

export const fileOnDisk = async () => {
  const path = test.info().outputPath('é.bin')
  await writeFile(path, content)
  return path
}
