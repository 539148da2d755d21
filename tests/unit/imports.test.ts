// ESLint keeps imports between the layers pointing down. These tests do the same inside a layer.
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import ts from 'typescript'
import { expect, test } from 'vitest'

function importsOf(file) {
  return ts
    .preProcessFile(readFileSync(file, 'utf8'))
    .importedFiles.map(({ fileName }) => fileName)
    .filter((name) => /^[~.]/.test(name) && !name.includes('/generated/'))
    .map((name) => (name.startsWith('~') ? `app${name.slice(1)}` : join(dirname(file), name)))
    .flatMap((base) => ['.ts', '.tsx', '/index.ts'].map((end) => base + end).find(existsSync) ?? [])
}

const graph = new Map(
  readdirSync('app', { recursive: true })
    .filter((file) => /\.tsx?$/.test(file) && !file.includes('generated'))
    .map((file) => [`app/${file}`, importsOf(`app/${file}`)]),
)

test('no file imports itself by way of others, not even for a type', () => {
  const [done, cycles] = [new Set(), []]
  function visit(file, path) {
    if (path.includes(file)) cycles.push([...path.slice(path.indexOf(file)), file].join(' > '))
    else if (!done.has(file)) for (const next of graph.get(file)) visit(next, [...path, file])
    done.add(file)
  }
  for (const file of graph.keys()) visit(file, [])
  expect(graph.get('app/server/instance.ts')).toContain('app/server/wire.ts')
  expect(cycles).toEqual([])
})

test('server/express knows nothing of the API and OpenID, which are built on it', () => {
  const imported = [...graph].flatMap(([file, all]) => (file.includes('/express/') ? all : []))
  expect(imported.filter((file) => /^app\/server\/(api|openid)\//.test(file))).toEqual([])
})
