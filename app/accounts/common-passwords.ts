import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { gunzipSync } from 'node:zlib'
import { packageRoot } from '~/base/package-root'

/** One password a line. As one string it takes a fraction of the memory of a set. */
let list: string | undefined

export function isCommonPassword(password: string): boolean {
  list ??= gunzipSync(readFileSync(join(packageRoot, 'lists/common-passwords.txt.gz'))).toString()
  return !password.includes('\n') && list.includes(`\n${password.toLowerCase()}\n`)
}
