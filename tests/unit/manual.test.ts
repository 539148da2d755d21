import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, test } from 'vitest'

const pages = [
  'README.md',
  'CHANGELOG.md',
  'CONTRIBUTING.md',
  'SECURITY.md',
  ...readdirSync('docs', { recursive: true }).map((name) => join('docs', name)),
].filter((path) => path.endsWith('.md'))

const proseOf = (path) => readFileSync(path, 'utf8').replace(/^ *```[^]*?```/gm, '')

function anchorsOf(path) {
  const headings = proseOf(path).match(/(?<=^#+ ).*/gm)
  return headings.map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  )
}

test.each(pages)('every link in %s leads to a file or a heading that exists', (page) => {
  const broken = (proseOf(page).match(/(?<=\]\()(?!http)[^)]+/g) ?? []).filter((link) => {
    const [file, anchor] = link.split('#')
    const path = file ? join(dirname(page), file) : page
    return !existsSync(path) || (anchor && !anchorsOf(path).includes(anchor))
  })
  expect(broken).toEqual([])
})
