// A row of CSV or an object of JSON, read in the same way.
import { SIZES } from '~/base/limits'
import { memoize } from '~/base/memoize'
import { readList, textOf } from './cells'

const MOST_NAMES_KEPT = 10_000

const simplify = memoize(MOST_NAMES_KEPT, (name: string) =>
  name
    .normalize('NFKD')
    .toLowerCase()
    .replace(/\(.*?\)|[^a-z0-9]/g, ''),
)

/** Without case, accents or punctuation, so `passwordHash` is `password_hash`. */
export function plainOf(name: string): string {
  return name.length < 100 ? simplify(name) : name
}

/** Whether the column has that name, or is inside one that has. */
export function covers(name: string, column: string): boolean {
  return [column, column.replace(/[.[].*/s, '')].some((one) => plainOf(one) === plainOf(name))
}

export function isTooDeep(value: unknown, levels = SIZES.importDepth): boolean {
  if (typeof value !== 'object' || value === null) return false
  return levels === 0 || Object.values(value).some((inner) => isTooDeep(inner, levels - 1))
}

/** What a cell holds, if that is the text of a JSON object or array. Any other value stays as it is. */
export function unpack(value: unknown): unknown {
  if (typeof value !== 'string' || !/^[[{]/.test(value)) return value
  try {
    const parsed: unknown = JSON.parse(value)
    return isTooDeep(parsed) ? value : parsed
  } catch {
    return value
  }
}

export function toCell(value: unknown): string {
  if (typeof value === 'string') return value.trim()
  // JSON.parse has rounded it. In this form the row is rejected for that.
  if (typeof value === 'number' && value > Number.MAX_SAFE_INTEGER) return value.toExponential()
  return value === null || value === undefined ? '' : JSON.stringify(value)
}

/** An item of a JSON array stays whole, even with a comma in it. */
export function listOf(cell?: string): string[] {
  const items = unpack(cell)
  return Array.isArray(items) ? items.map(toCell) : readList(cell)
}

/** A path is a column's name, or leads into one: `attributes.locale.0`. */
export class SourceRecord {
  constructor(
    readonly columns: string[],
    readonly cells: unknown[],
  ) {}

  /** Empty for what is no object or array. */
  static of(value: unknown): SourceRecord {
    const found = unpack(value)
    const object = typeof found === 'object' && found ? found : {}
    return new SourceRecord(Object.keys(object), Object.values(object))
  }

  /** Undefined only if there is no such column. */
  value(path: string): unknown {
    const plain = plainOf(path)
    const position = this.columns.findIndex((column) => plainOf(column) === plain)
    if (position >= 0) return this.cells[position]
    const dot = path.lastIndexOf('.')
    const outer = dot > 0 ? this.value(path.slice(0, dot)) : undefined
    return outer ? SourceRecord.of(outer).value(path.slice(dot + 1)) : undefined
  }

  /** Of the first path that has some. */
  text(...paths: string[]): string | undefined {
    for (const path of paths) {
      const text = textOf(toCell(this.value(path)))
      if (text) return text
    }
    return undefined
  }

  part(path: string): SourceRecord {
    return SourceRecord.of(this.value(path))
  }

  /** The items of the first path that has some: an array, or a list in one cell. */
  strings(...paths: string[]): string[] {
    return listOf(this.text(...paths))
  }

  /** Whether it has one of these words, in any letter case. */
  is(path: string, ...words: string[]): boolean {
    const text = this.text(path)?.toLowerCase()
    return words.some((word) => word.toLowerCase() === text)
  }

  list(path: string): SourceRecord[] {
    return this.part(path).cells.map((item) => SourceRecord.of(item))
  }
}
