// Cuts rows into batches whose ids are close together: it reads a window of rows, sorts that by id,
// and cuts it up. Three of the five indexes that an account adds to are in order of id, so such a
// batch changes far fewer pages of a large database.

const BATCH = 500
/** A window has this share of the rows so far, so that a batch changes about as many pages each time. */
const WINDOW_SHARE = 1 / 25
/** Limits the memory that a window takes. */
const LARGEST_WINDOW = { rows: 25_000, bytes: 10_000_000 }

export interface Batch<Row> {
  /** They are in the order of the file. */
  rows: Row[]
  /** Set on the last batch of a window. All later batches have only later rows of the file. */
  endsWindow: boolean
}

function cut<Row>(window: Row[], keyOf: (row: Row) => string): Batch<Row>[] {
  const keys = window.map(keyOf)
  const order = [...keys.keys()].sort((a, b) => ((keys[a] ?? '') < (keys[b] ?? '') ? -1 : 1))
  const count = Math.ceil(window.length / BATCH)
  return Array.from({ length: count }, (_, index) => ({
    rows: order
      .slice(index * BATCH, (index + 1) * BATCH)
      .sort((a, b) => a - b)
      .map((at) => window[at] as Row),
    endsWindow: index === count - 1,
  }))
}

/** Reads the next window between the batches of the last one, which uses the pauses between writes. */
export async function* inSortedBatches<Row>(
  rows: AsyncIterable<Row>,
  keyOf: (row: Row) => string,
  bytesRead: () => number,
): AsyncGenerator<Batch<Row>> {
  let window: Row[] = []
  let ready: Batch<Row>[] = []
  let count = 0
  let startedAt = 0
  for await (const row of rows) {
    window.push(row)
    const isFull = bytesRead() - startedAt > LARGEST_WINDOW.bytes
    if (++count % BATCH > 0 && !isFull) continue
    const isDue = isFull || window.length >= Math.min(count * WINDOW_SHARE, LARGEST_WINDOW.rows)
    if (isFull) yield* ready.splice(0)
    if (isDue && ready.length === 0) {
      ready = cut(window, keyOf)
      window = []
      startedAt = bytesRead()
    }
    yield* ready.splice(0, 1)
  }
  yield* ready
  yield* cut(window, keyOf)
}
