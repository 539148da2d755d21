// Gives a CSV row and a JSON object the same interface.
import { SIZES } from '~/base/limits'
import { memoize } from '~/base/memoize'
import { readList, unlessSqlNull } from './cells'

const MOST_NAMES_KEPT = 10_000

const simplify = memoize(MOST_NAMES_KEPT, (name: string) =>
  name
    .normalize('NFKD')
    .toLowerCase()
    .replace(/\(.*?\)|[^a-z0-9]/g, ''),
)

/** Drops case, accents and punctuation, so that `passwordHash` matches `password_hash`. */
export function simplifyName(name: string): string {
  return name.length < 100 ? simplify(name) : name
}

/** Whether `name` is this column, or the object that it is inside. */
export function namesColumn(name: string, column: string): boolean {
  return [column, column.replace(/[.[].*/s, '')].some(
    (one) => simplifyName(one) === simplifyName(name),
  )
}

export function isTooDeep(value: unknown, levels = SIZES.importDepth): boolean {
  if (typeof value !== 'object' || value === null) return false
  return levels === 0 || Object.values(value).some((inner) => isTooDeep(inner, levels - 1))
}

/** Parses a cell that holds a JSON object or array. Any other value is returned as it is. */
export function parseIfJson(value: unknown): unknown {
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
  // JSON.parse has rounded this number. With an exponent, it is later rejected as a rounded id.
  if (typeof value === 'number' && value > Number.MAX_SAFE_INTEGER) return value.toExponential()
  return value === null || value === undefined ? '' : JSON.stringify(value)
}

/** Reads a list. An item of a JSON array stays whole, even with a comma in it. */
export function listOf(cell?: string): string[] {
  const items = parseIfJson(cell)
  return Array.isArray(items) ? items.map(toCell) : readList(cell)
}

/** Looks up values by path. A path is a column's name, or leads into a column: `attributes.locale.0`. */
export class SourceRecord {
  constructor(
    readonly columns: string[],
    readonly cells: unknown[],
  ) {}

  /** Returns an empty record for a value that is not an object or array. */
  static of(value: unknown): SourceRecord {
    const found = parseIfJson(value)
    const object = typeof found === 'object' && found ? found : {}
    return new SourceRecord(Object.keys(object), Object.values(object))
  }

  /** Returns undefined only if there is no such column. */
  value(path: string): unknown {
    const plain = simplifyName(path)
    const position = this.columns.findIndex((column) => simplifyName(column) === plain)
    if (position >= 0) return this.cells[position]
    const dot = path.lastIndexOf('.')
    const outer = dot > 0 ? this.value(path.slice(0, dot)) : undefined
    return outer ? SourceRecord.of(outer).value(path.slice(dot + 1)) : undefined
  }

  /** Returns the text of the first path that has some. */
  text(...paths: string[]): string | undefined {
    for (const path of paths) {
      const text = unlessSqlNull(toCell(this.value(path)))
      if (text) return text
    }
    return undefined
  }

  part(path: string): SourceRecord {
    return SourceRecord.of(this.value(path))
  }

  /** Returns the items of the first path that has some: an array, or a list in one cell. */
  strings(...paths: string[]): string[] {
    return listOf(this.text(...paths))
  }

  /** Whether the value is one of these words, in any letter case. */
  is(path: string, ...words: string[]): boolean {
    const text = this.text(path)?.toLowerCase()
    return words.some((word) => word.toLowerCase() === text)
  }

  list(path: string): SourceRecord[] {
    return this.part(path).cells.map((item) => SourceRecord.of(item))
  }
}
