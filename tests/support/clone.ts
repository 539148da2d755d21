// A copy of the project that shares this one's node_modules, and a reader who follows a guide in it.
import { execFile } from 'node:child_process'
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { promisify } from 'node:util'
import { expect } from 'vitest'
import { tempDir } from './net'

export const COPIED = [
  ...'app docs examples lists locales prisma public scripts tests .env.example'.split(' '),
  ...'eslint.config.js package.json package-lock.json playwright.config.ts'.split(' '),
  ...'prisma.config.ts remix.config.js tsconfig.json vite.config.ts vitest.config.ts'.split(' '),
]

export function newClone() {
  const { path: cwd, remove } = tempDir()
  for (const path of COPIED) cpSync(path, `${cwd}/${path}`, { recursive: true })
  symlinkSync(resolve('node_modules'), `${cwd}/node_modules`)

  function save(file, text) {
    mkdirSync(dirname(`${cwd}/${file}`), { recursive: true })
    writeFileSync(`${cwd}/${file}`, text)
  }

  function patch(file, diff) {
    const side = (dropped) =>
      diff.replace(new RegExp(`^\\${dropped}.*\n`, 'gm'), '').replace(/^[ +-]/gm, '')
    const text = readFileSync(`${cwd}/${file}`, 'utf8')
    expect(text).toContain(side('+'))
    save(file, text.replace(side('+'), side('-')))
  }

  /** Returns how many steps it took. */
  function follow(guide) {
    const steps = [...guide.matchAll(/^(Save this as|Change) `(.*)`:\n\n```\w+\n([^]*?)^```/gm)]
    for (const [, verb, file, text] of steps) (verb === 'Change' ? patch : save)(file, text)
    return steps.length
  }

  const env = { PATH: process.env.PATH, HOME: process.env.HOME, NO_COLOR: '1' }
  const run = (command, ...args) =>
    promisify(execFile)(command, args, { cwd, env }).catch((error) => {
      throw new Error(`${error.message}\n${error.stdout}`)
    })
  const where = { cwd, command: [process.execPath, 'build/app/cli.js'] }
  return {
    cwd,
    where,
    remove,
    save,
    follow,
    run,
    node: (...args) => run(process.execPath, ...args),
  }
}
