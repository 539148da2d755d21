// Makes lists/common-passwords.txt.gz from a file of passwords, the commonest first.
// Usage: node scripts/common-passwords.js FILE
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { root } from './steps.js'

const FOR_EACH_LENGTH = 10_000

const all = [
  ...new Set(
    readFileSync(process.argv[2] ?? '', 'utf8')
      .toLowerCase()
      .split(/\r?\n/),
  ),
]
const kept = new Set()
// The range of PASSWORD_MIN_LENGTH.
for (let minLength = 8; minLength <= 64; minLength++) {
  const allowed = all.filter((password) => password.length >= minLength)
  for (const password of allowed.slice(0, FOR_EACH_LENGTH)) kept.add(password)
}
const text = `\n${[...kept].sort().join('\n')}\n`
writeFileSync(join(root, 'lists/common-passwords.txt.gz'), gzipSync(text, { level: 9 }))
console.log(`${kept.size} passwords`)
