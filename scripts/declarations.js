// Writes the package's type declarations. Each file is read alone, without a type check, which takes
// about a second. So what such a file exports must have its type written out.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join, posix } from 'node:path'
import { root } from './steps.js'

const SPECIFIER = /(?<=\bfrom ['"]|\bimport\(['"])[^'"]+(?=['"]\)|['"];$)/gm

/** Since TypeScript 6, a project gets Node's types only if something asks for them. */
const HEADER = '/// <reference types="node" />\n'

/** @type {(file: string, message: string) => never} */
function fail(file, message) {
  console.error(`app/${file}.ts: ${message}`)
  process.exit(1)
}

/** @type {(file: string) => string} */
function declarationOf(file) {
  // An `import` would first scan all 9 MB of it for its exports.
  /** @type {typeof import('typescript')} */
  const ts = createRequire(import.meta.url)('typescript')
  const source = readFileSync(join(root, 'app', `${file}.ts`), 'utf8')
  const { outputText, diagnostics = [] } = ts.transpileDeclaration(source, {
    reportDiagnostics: true,
  })
  for (const { messageText, start } of diagnostics) {
    const line = source.slice(0, start).split('\n').length
    fail(file, `line ${line}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`)
  }
  return outputText
}

/** @type {(specifier: string, importer: string) => string} */
function fileOf(specifier, importer) {
  if (!/^[.~]/.test(specifier))
    fail(importer, `a public type names "${specifier}", which a host may not have.`)
  const path = posix.join(
    specifier.startsWith('.') ? posix.dirname(importer) : '',
    specifier.replace(/^~\//, ''),
  )
  return existsSync(join(root, 'app', `${path}.ts`)) ? path : `${path}/index`
}

/**
 * Writes the declarations of these files, and of all that those name.
 * @param {string[]} entries Paths in app/, without their ending.
 * @param {string} outdir
 * @returns {void}
 */
export function writeDeclarations(entries, outdir) {
  const files = new Set(entries)
  for (const file of files) {
    // Node's way of resolving, which a host may use, needs a relative path with its ending.
    const text = declarationOf(file).replace(SPECIFIER, (specifier) => {
      if (specifier.startsWith('node:')) return specifier
      const other = fileOf(specifier, file)
      files.add(other)
      return `${posix.relative(posix.dirname(file), other)}.js`.replace(/^(?!\.)/, './')
    })
    const target = join(root, outdir, `${file}.d.ts`)
    mkdirSync(dirname(target), { recursive: true })
    writeFileSync(target, HEADER + text)
  }
}
