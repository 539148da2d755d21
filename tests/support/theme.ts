import { writeFileSync } from 'node:fs'
import { onTestFinished } from 'vitest'
import { tempDir } from './net'

/** A THEME_DIR for one test. An object is written as JSON. */
export function themeDir(files) {
  const folder = tempDir()
  onTestFinished(folder.remove)
  for (const [name, content] of Object.entries(files)) {
    const plain = typeof content === 'string' || Buffer.isBuffer(content)
    writeFileSync(`${folder.path}/${name}`, plain ? content : JSON.stringify(content))
  }
  return folder.path
}
