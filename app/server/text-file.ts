import { readFileSync } from 'node:fs'
import { OperatorError } from '~/base/errors'

/** Windows editors and PowerShell write UTF-16, and put a byte-order mark before UTF-8. */
export function readTextFile(file: string): string {
  const bytes = readFileSync(file)
  const encoding =
    bytes[0] === 0xff || bytes[1] === 0
      ? 'utf-16le'
      : bytes[0] === 0xfe || bytes[0] === 0
        ? 'utf-16be'
        : 'utf-8'
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes)
  } catch {
    throw new OperatorError(`${file} is not in UTF-8. Save it again with that encoding.`)
  }
}
