// Reads a file as a stream of text.
import { createReadStream } from 'node:fs'
import { pipeline, type Readable } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import { createGunzip } from 'node:zlib'
import { messageOf, OperatorError } from '~/base/errors'

const GZIP_START = Buffer.from([0x1f, 0x8b])

const CURES = `Save it as UTF-8, which Excel calls "CSV UTF-8", or name its encoding:
  --encoding windows-1252   Excel's plain CSV in Western Europe and the Americas
  --encoding utf-16le       Excel's "Unicode Text", and the output of Windows PowerShell
If it is a workbook, a zip archive or a database, export the users from it as CSV.`

/** Unpacks the file if it is gzipped, as Auth0's export is. */
async function* readBytes(file: string, onRead?: (bytes: number) => void): AsyncGenerator<Buffer> {
  try {
    const isGzipped = GZIP_START.equals(await buffer(createReadStream(file, { end: 1 })))
    const stream = createReadStream(file)
    const bytes: Readable = isGzipped ? pipeline(stream, createGunzip(), () => {}) : stream
    for await (const piece of bytes) {
      onRead?.(stream.bytesRead)
      yield piece as Buffer
    }
  } catch (error) {
    throw new OperatorError(`${file} cannot be read: ${messageOf(error)}`)
  }
}

/** Yields the file's text in pieces, and tells `onRead` how many bytes have been read. */
export async function* readText(
  file: string,
  encoding = 'utf-8',
  onRead?: (bytes: number) => void,
): AsyncGenerator<string> {
  const notText = `${file} is not text in ${encoding.toUpperCase()}`
  try {
    const decoder = new TextDecoder(encoding, { fatal: true })
    for await (const bytes of readBytes(file, onRead)) {
      const text = decoder.decode(bytes, { stream: true })
      // UTF-16 can decode without an error: to NULs if it is read in another encoding, and to
      // U+0A00 for each line break if it is read in the wrong byte order.
      if (text.includes('\0'))
        throw new OperatorError(`${notText}: it has NUL characters, as UTF-16 does. ${CURES}`)
      if (text.includes('\u0a00')) throw new OperatorError(`${notText}. ${CURES}`)
      yield text
    }
    yield decoder.decode()
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException
    if (code === 'ERR_ENCODING_NOT_SUPPORTED')
      throw new OperatorError(`--encoding: "${encoding}" is not known. ${CURES}`)
    if (code !== 'ERR_ENCODING_INVALID_ENCODED_DATA') throw error
    throw new OperatorError(`${notText}. ${CURES}`)
  }
}
