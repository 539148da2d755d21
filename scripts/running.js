// A server reads its assets and some of its code from build/ as it needs them. So `npm start` leaves
// a mark there, and a build keeps the earlier build's files while a marked process lives.
import {
  existsSync,
  mkdirSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs'
import { dirname, join } from 'node:path'
import { root } from './steps.js'

const BUILD = join(root, 'build')
const MARK = /^\.serving-(\d+)$/

/** @returns {void} */
export function markAsServing() {
  const mark = join(BUILD, `.serving-${process.pid}`)
  try {
    writeFileSync(mark, '')
    process.on('exit', () => rmSync(mark, { force: true }))
  } catch {
    // A user who cannot write here cannot build here either.
  }
}

/** @type {(name: string) => boolean} */
function marksLiveServer(name) {
  try {
    return MARK.test(name) && process.kill(Number(MARK.exec(name)?.[1]), 0)
  } catch (error) {
    return /** @type {NodeJS.ErrnoException} */ (error).code === 'EPERM'
  }
}

/** @type {(folder: string) => string[]} */
function filesIn(folder) {
  if (!existsSync(folder)) return []
  return readdirSync(folder, { recursive: true })
    .map(String)
    .filter((file) => statSync(join(folder, file)).isFile())
}

/**
 * Moves a finished build into build/. Files that differ have other names, except the entry points,
 * which a running server has already read.
 * @param {string} draft
 * @returns {void}
 */
export function publishBuild(draft) {
  const fresh = filesIn(draft)
  for (const file of fresh) {
    mkdirSync(dirname(join(BUILD, file)), { recursive: true })
    renameSync(join(draft, file), join(BUILD, file))
  }
  rmSync(draft, { recursive: true })
  if (readdirSync(BUILD).some(marksLiveServer)) return
  for (const file of filesIn(BUILD)) if (!fresh.includes(file)) rmSync(join(BUILD, file))
}
