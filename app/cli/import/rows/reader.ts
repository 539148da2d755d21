// Maps a file's records to our fields: by the source, by the other columns' names, and by the rules.
import { memoize } from '~/base/memoize'
import { isObject } from '~/base/objects'
import { isRefusal, type Refusal } from '~/base/outcome'
import { matchColumns, toField, type Field, type Values } from './columns'
import { unescapeFormula } from './formula'
import { applyPasswordConditions } from './password-conditions'
import { namesColumn, simplifyName, SourceRecord, toCell, parseIfJson } from './record'
import type { Source, SourceOptions } from '../sources/source'
import { applyRules, type StatusRule } from './status-rules'

const MOST_LAYOUTS_KEPT = 200

interface Layout {
  positions: Map<Field, number>
  /** The columns that are not imported. */
  ignored: string[]
  /** The positions of the columns that are unknown, or that the source reads only in part. */
  notCopied: number[]
  /** The positions of the unknown columns. */
  unknown: number[]
}

export interface ReaderOptions extends SourceOptions {
  isCsv: boolean
  userFields?: string[]
  rules?: StatusRule[]
  /** Lists the unknown columns that mean nothing, whatever they look like. */
  ignoredColumns?: string[]
  /** Set if the old system marked addresses as verified without proof. */
  unverified?: boolean
}

export interface Reading {
  values: Values
  record: SourceRecord
  layout: Layout
  unknownCells: [column: string, cell: unknown][]
}

function findLayout(columns: string[], source?: Source, userFields?: string[]): Layout {
  const named = (names = '') => new Set(names.match(/\S+/g)?.map(simplifyName))
  const read = named(source?.reads)
  const unused = named(source?.ignores)
  const renamed = new Map(
    Object.entries(source?.columns ?? {}).map(([n, to]) => [simplifyName(n), to]),
  )
  const isKnown = (plain: string) => renamed.has(plain) || read.has(plain) || unused.has(plain)

  // CSV may have a column for each value inside another: `identities[0].provider`.
  const isRead = (column: string) => [...read].some((name) => namesColumn(name, column))

  const others = columns.map((column) => (isKnown(simplifyName(column)) ? '' : column))
  const { positions } = matchColumns(others, userFields)
  columns.forEach((column, position) => {
    const target = renamed.get(simplifyName(column))
    if (target) positions.set(toField(target, column), position)
  })
  const used = new Set(positions.values())
  const left = [...columns.entries()].filter(([at, column]) => column.trim() && !used.has(at))
  return {
    positions,
    ignored: left.flatMap(([, column]) => (isRead(column) ? [] : column)),
    notCopied: left.flatMap(([at, column]) => (unused.has(simplifyName(column)) ? [] : at)),
    unknown: left.flatMap(([at]) => (others[at] ? at : [])),
  }
}

/** Yields the cells of unknown columns, and the values inside any object that is not simply copied. */
function* listUnknownCells(record: SourceRecord, layout: Layout): Generator<[string, unknown]> {
  for (const position of layout.unknown)
    yield [record.columns[position] ?? '', record.cells[position]]
  for (const position of layout.notCopied) {
    const inner = parseIfJson(record.cells[position])
    if (!isObject(inner)) continue
    // Keycloak keeps each attribute as a list.
    for (const [key, value] of Object.entries(inner))
      yield [`${record.columns[position]}.${key}`, Array.isArray(value) ? value[0] : value]
  }
}

export function createReader(
  source: Source | undefined,
  options: ReaderOptions,
): (record: SourceRecord) => Reading | Refusal {
  // JSON objects leave out the keys that they have no value for, so one file has several layouts.
  const layoutOf = memoize(MOST_LAYOUTS_KEPT, (columns: string) =>
    findLayout(JSON.parse(columns) as string[], source, options.userFields),
  )
  const unescape = source?.unescape ?? unescapeFormula

  return (raw) => {
    const record = options.isCsv
      ? new SourceRecord(raw.columns, (raw.cells as string[]).map(unescape))
      : (source?.expand?.(raw) ?? raw)
    const layout = layoutOf(JSON.stringify(record.columns))
    const values: Values = {}
    for (const [field, position] of layout.positions) values[field] = toCell(record.cells[position])
    const derived = source?.read?.(record, options)
    if (isRefusal(derived)) return derived
    for (const [field, value] of Object.entries(derived ?? {}))
      if (value !== undefined) Object.assign(values, { [field]: value })
    if (options.unverified) values.email_verified = ''
    applyRules(options.rules ?? [], record, values)
    const unknownCells = [...listUnknownCells(record, layout)].filter(
      ([column]) => !options.ignoredColumns?.some((name) => namesColumn(name, column)),
    )
    applyPasswordConditions(unknownCells, values)
    return { values, record, layout, unknownCells }
  }
}
