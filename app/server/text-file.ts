import { isUtf8 } from 'node:buffer'
import { readFileSync } from 'node:fs'
import { OperatorError } from '~/base/errors'

export const NOT_UTF8 =
  'is not in UTF-8. Save it again as UTF-8, not as "ANSI", "Unicode" or UTF-16'

/** Reads a file as UTF-8, without its byte-order mark. */
export function readTextFile(file: string): string {
  const bytes = readFileSync(file)
  // UTF-16 without a byte-order mark can be valid UTF-8, in which every other byte is zero.
  if (!isUtf8(bytes) || bytes.includes(0)) throw new OperatorError(`${file} ${NOT_UTF8}.`)
  return new TextDecoder().decode(bytes)
}
