import { readFileSync } from 'node:fs'
import { OperatorError } from '~/base/errors'

/** By a file's first bytes. Windows editors and PowerShell write UTF-16, with or without a byte-order mark. */
export function unicodeEncodingOf([first, second]: Buffer): 'utf-8' | 'utf-16le' | 'utf-16be' {
  if (first === 0xff || second === 0) return 'utf-16le'
  return first === 0xfe || first === 0 ? 'utf-16be' : 'utf-8'
}

export function readTextFile(file: string): string {
  const bytes = readFileSync(file)
  try {
    return new TextDecoder(unicodeEncodingOf(bytes), { fatal: true }).decode(bytes)
  } catch {
    throw new OperatorError(`${file} is not in UTF-8. Save it again with that encoding.`)
  }
}
