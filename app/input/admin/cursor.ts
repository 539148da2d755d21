// Where the next page of a list starts, as one value for a URL.

export function toCursor(...parts: (string | number)[]): string {
  return Buffer.from(parts.join('\n')).toString('base64url')
}

/** Whatever it is given, the parts are safe to put in a query. */
export function fromCursor(cursor?: string): string[] {
  return cursor
    ? Buffer.from(cursor.slice(0, 2000), 'base64url').toString().replaceAll('\0', '').split('\n')
    : []
}

/** For a list in order of time. Undefined unless the cursor has a time and an id. */
export function fromTimeCursor(cursor?: string): [time: Date, id: string] | undefined {
  const [ms = '', id] = fromCursor(cursor)
  return id && /^\d{1,13}$/.test(ms) ? [new Date(Number(ms)), id] : undefined
}
