// Starts an npm script in a copy of the sources and the build, which shares this one's node_modules.
import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { resolve } from 'node:path'
import { onTestFinished } from 'vitest'
import { freePort, tempDir } from './net'
import { cli, serve } from './process'

const script = (name) => [process.execPath, `scripts/${name}.js`]

export async function startInCopy(name, path = '') {
  const { path: cwd, remove } = tempDir()
  const copied =
    'app build lists locales prisma public scripts package.json package-lock.json prisma.config.ts remix.config.js tsconfig.json vite.config.ts'
  for (const file of copied.split(' ')) cpSync(file, `${cwd}/${file}`, { recursive: true })
  symlinkSync(resolve('node_modules'), `${cwd}/node_modules`)
  const PORT = String(await freePort())
  const env = { PORT, ...(path && { APP_URL: `http://localhost:${PORT}${path}` }) }
  const app = await serve(env, { cwd, command: script(name) })
  onTestFinished(() => app.stop().then(remove))
  const edit = (file, from, to) =>
    writeFileSync(`${cwd}/${file}`, readFileSync(`${cwd}/${file}`, 'utf8').replace(from, to))
  return { app, cwd, edit, run: (name, ...args) => cli(args, {}, { cwd, command: script(name) }) }
}
