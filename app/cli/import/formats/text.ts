// Finding out a file's encoding, and reading it as text.
import { createReadStream } from 'node:fs'
import { pipeline, type Readable } from 'node:stream'
import { createGunzip } from 'node:zlib'
import iconv from 'iconv-lite'
import { messageOf, OperatorError } from '~/base/errors'
import { quote } from '../rows/cells'
import { unicodeEncodingOf } from '~/server/text-file'

const NOT_TEXT: [start: string, what: string][] = [
  ['504b0304', 'a workbook or a zip archive. Save the sheet as CSV'],
  ['d0cf11e0', 'an Excel workbook. Save the sheet as CSV'],
  ['53514c69746520', 'a SQLite database. docs/migrating.md has queries that export its users'],
]

/** The letters of each Western European language. A word that mixes them is in some other code page. */
const WESTERN_LETTERS = [
  'àâçéèêëîïôûüœ',
  'äöüßé',
  'áéíóúñü',
  'ãõáâàçéêíóôú',
  'àèéìòù',
  'åäöæøé',
  'šžáéíý',
]
/** Signs that a word may have inside, at its start and at its end. */
const WESTERN_SIGNS = /[\u00a0’–—€]|^[‘“„«°©]+|[“”»…°®™]+$/g

const OTHER_CODE_PAGES = [
  'windows-1252',
  'windows-1250',
  'windows-1251',
  'windows-1254',
  'windows-1256',
  'macintosh',
  'cp850',
  'shift_jis',
  'gbk',
  'big5',
  'euc-kr',
]

export function isKnownEncoding(name: string): boolean {
  return iconv.encodingExists(name)
}

async function readFirstBytes(bytes: AsyncIterable<Buffer>): Promise<Buffer> {
  for await (const piece of bytes) return piece.subarray(0, 8)
  return Buffer.alloc(0)
}

/** Unpacked, if it is in gzip, as Auth0 sends it. `onRead` is told how much of the file has been read. */
async function* readBytes(file: string, onRead?: (bytes: number) => void): AsyncGenerator<Buffer> {
  const start = await readFirstBytes(createReadStream(file, { end: 1 }))
  const stream = createReadStream(file)
  const bytes: Readable =
    start.toString('hex') === '1f8b' ? pipeline(stream, createGunzip(), () => {}) : stream
  try {
    for await (const piece of bytes) {
      onRead?.(stream.bytesRead)
      yield piece as Buffer
    }
  } catch (error) {
    throw new OperatorError(`${file} cannot be read: ${messageOf(error)}`)
  }
}

/** The text in pieces. */
export async function* readText(
  file: string,
  encoding: string,
  onRead?: (bytes: number) => void,
): AsyncGenerator<string> {
  const decoder = iconv.getDecoder(encoding as iconv.Encoding)
  for await (const bytes of readBytes(file, onRead)) yield decoder.write(bytes)
  yield decoder.end() ?? ''
}

async function isUtf8(file: string): Promise<boolean> {
  const decoder = new TextDecoder('utf-8', { fatal: true })
  try {
    for await (const bytes of readBytes(file)) decoder.decode(bytes, { stream: true })
    decoder.decode()
    return true
  } catch (error) {
    if (error instanceof TypeError) return false
    throw error
  }
}

function looksWestern(word: string): boolean {
  const letters = word.replace(WESTERN_SIGNS, '')
  const accents = letters.toLowerCase().match(/\P{ASCII}/gu) ?? []
  const hasStrayCapital = /\p{Ll}(?=\P{ASCII})\p{Lu}/u.test(letters)
  const isOneLanguage = WESTERN_LETTERS.some((known) => accents.every((one) => known.includes(one)))
  return isOneLanguage && !hasStrayCapital && !/\P{ASCII}{3}/u.test(letters)
}

/** The words that have a byte outside ASCII, as bytes, with their lines. */
async function* foreignWords(file: string): AsyncGenerator<{ line: number; bytes: Buffer }> {
  let [line, rest] = [1, '']
  for await (const piece of readText(file, 'binary')) {
    const text = rest + piece
    // The last piece is empty. Before that, the last word may go on in the next.
    const end = piece
      ? text.length - (/[a-z\x80-\xff]*$/i.exec(text.slice(-100))?.[0].length ?? 0)
      : text.length
    rest = text.slice(end)
    for (const [word] of text.slice(0, end).matchAll(/\n|[a-z\x80-\xff]+/gi)) {
      if (word === '\n') line++
      else if (/[\x80-\xff]/.test(word)) yield { line, bytes: Buffer.from(word, 'latin1') }
    }
  }
}

/** A file does not say which code page it is in, so only the commonest is assumed, and only if all words fit. */
async function chooseCodePage(file: string, note: (text: string) => void): Promise<string> {
  let example: string | undefined
  for await (const { line, bytes } of foreignWords(file)) {
    const word = iconv.decode(bytes, 'windows-1252')
    example ??= `line ${line} has ${quote(word)}`
    if (looksWestern(word)) continue
    const readings = [...OTHER_CODE_PAGES, 'utf-8']
      .map((name) => [name, iconv.decode(bytes, name as iconv.Encoding)] as const)
      .filter(([, text]) => !text.includes('\ufffd'))
      .map(([name, text]) => `  --encoding ${name.padEnd(13)} ${quote(text)}`)
    throw new OperatorError(
      `${file} is not all UTF-8, and its encoding is not clear. Save it as UTF-8, or give the encoding in which this word of line ${line} is right:\n${readings.join('\n')}`,
    )
  }
  note(
    `The file is not UTF-8, and is read as windows-1252: ${example}. If that is wrong, use --encoding.`,
  )
  return 'windows-1252'
}

export async function detectEncoding(file: string, note: (text: string) => void): Promise<string> {
  const start = await readFirstBytes(readBytes(file))
  const hex = start.toString('hex')
  const [, what] = NOT_TEXT.find(([known]) => hex.startsWith(known)) ?? []
  if (what) throw new OperatorError(`${file} is ${what}.`)
  if (hex.startsWith('fffe0000') || hex.startsWith('0000feff')) return 'utf-32'
  const encoding = unicodeEncodingOf(start)
  const isMarked = encoding !== 'utf-8' || hex.startsWith('efbbbf')
  return isMarked || (await isUtf8(file)) ? encoding : chooseCodePage(file, note)
}
