export const PAGE_SIZE = 50

export interface ListPage<Item> {
  items: Item[]
  /** The cursor of the next page, if there is one. */
  next?: string
}

/** `rows` were fetched with one more than a page holds, to learn whether another follows. */
export function toPage<Row, Item>(
  rows: Row[],
  cursorOf: (last: Row) => string,
  toItem: (row: Row) => Item,
): ListPage<Item> {
  const last = rows.length > PAGE_SIZE ? rows[PAGE_SIZE - 1] : undefined
  return { items: rows.slice(0, PAGE_SIZE).map(toItem), next: last && cursorOf(last) }
}
