// scripts/bundle.js, on a small project with packages of its own.
import { execFileSync } from 'node:child_process'
import { cpSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { tempDir } from '../support/net'

const FILES = {
  'package.json': { type: 'module', dependencies: { kit: '1', charts: '1', cookie: '2' } },
  'node_modules/package.json': { type: 'commonjs' },
  'node_modules/react/index.js': `exports.isForProduction = process.env.NODE_ENV === 'production'`,
  'node_modules/cookie/index.js': 'exports.version = 2',
  'node_modules/kit/package.json': { peerDependencies: { react: '*' } },
  'node_modules/kit/index.js': `exports.react = require('react'); exports.cookie = require('cookie')`,
  'node_modules/charts/package.json': { dependencies: { kit: '1', cookie: '1' } },
  'node_modules/charts/index.js': `exports.kit = require('kit'); exports.cookie = require('cookie')`,
  'node_modules/charts/node_modules/cookie/index.js': 'exports.version = 1',
  'page.js': `
    import charts from 'charts'
    import cookie from 'cookie'
    import kit from 'kit'
    import react from 'react'
    console.log(JSON.stringify({
      sharesReact: [kit.react === react, charts.kit.react === react],
      cookie: { ours: cookie.version, ofCharts: charts.cookie.version, kitHasOurs: kit.cookie === cookie },
      modes: { ours: process.env.NODE_ENV, reactIsForProduction: react.isForProduction },
    }))`,
}

const { path: cwd, remove } = tempDir()
let seen
afterAll(remove)

beforeAll(() => {
  for (const [file, content] of Object.entries(FILES)) {
    mkdirSync(dirname(`${cwd}/${file}`), { recursive: true })
    writeFileSync(`${cwd}/${file}`, file.endsWith('.json') ? JSON.stringify(content) : content)
  }
  cpSync('scripts', `${cwd}/scripts`, { recursive: true })
  symlinkSync(resolve('node_modules/esbuild'), `${cwd}/node_modules/esbuild`)
  const node = (...args) =>
    execFileSync(process.execPath, args, { cwd, env: { NODE_ENV: 'development' } })
  node('-e', `import('./scripts/bundle.js').then((m) => m.bundle({ page: 'page.js' }, 'build'))`)
  rmSync(`${cwd}/node_modules/react`, { recursive: true })
  seen = JSON.parse(node('build/page.js'))
})

test("a team's packages share the pages' React, also through another package", () => {
  expect(seen.sharesReact).toEqual([true, true])
})

test('a bundled package gets the version of a dependency that Node would give it', () => {
  expect(seen.cookie).toEqual({ ours: 2, ofCharts: 1, kitHasOurs: true })
})

test('React runs its production code, and our code reads the real NODE_ENV', () => {
  expect(seen.modes).toEqual({ ours: 'development', reactIsForProduction: true })
})
