// From a file's records to our fields: by its source, by the names of the other columns, and by rules.
import { isObject } from '~/base/objects'
import { isRefusal, type Refusal } from '~/base/outcome'
import { matchColumns, toField, type Field, type Values } from './columns'
import { unescapeFormula } from './formula'
import { applyPasswordAlone } from './password-alone'
import { covers, plainOf, SourceRecord, toCell, unpack } from './record'
import type { Source, SourceOptions } from '../sources/source'
import { applyRules, type StatusRule } from './status-rules'

const MOST_LAYOUTS_KEPT = 200

export interface Layout {
  positions: Map<Field, number>
  /** The columns that are not imported. */
  ignored: string[]
  /** The positions of the columns that are unknown, or that the source reads only in part. */
  notCopied: number[]
  /** The positions of the unknown ones. */
  unknown: number[]
}

export interface ReaderOptions extends SourceOptions {
  isCsv: boolean
  userFields?: string[]
  rules?: StatusRule[]
  /** Unknown columns that mean nothing, whatever they look like. */
  ignoredColumns?: string[]
  /** Set if the old system marked addresses as verified without proof. */
  unverified?: boolean
}

export interface Reading {
  values: Values
  found: SourceRecord
  layout: Layout
  unknownCells: [column: string, cell: unknown][]
}

function findLayout(columns: string[], source?: Source, userFields?: string[]): Layout {
  const named = (names = '') => new Set(names.match(/\S+/g)?.map(plainOf))
  const [read, unused] = [named(source?.reads), named(source?.ignores)]
  const renamed = new Map(Object.entries(source?.columns ?? {}).map(([n, to]) => [plainOf(n), to]))
  const isKnown = (plain: string) => renamed.has(plain) || read.has(plain) || unused.has(plain)

  // CSV may have a column for each value inside another: `identities[0].provider`.
  const isRead = (column: string) => [...read].some((name) => covers(name, column))

  const others = columns.map((column) => (isKnown(plainOf(column)) ? '' : column))
  const { positions } = matchColumns(others, userFields)
  columns.forEach((column, position) => {
    const target = renamed.get(plainOf(column))
    if (target) positions.set(toField(target, column), position)
  })
  const used = new Set(positions.values())
  const left = [...columns.entries()].filter(([at, column]) => column.trim() && !used.has(at))
  return {
    positions,
    ignored: left.flatMap(([, column]) => (isRead(column) ? [] : column)),
    notCopied: left.flatMap(([at, column]) => (unused.has(plainOf(column)) ? [] : at)),
    unknown: left.flatMap(([at]) => (others[at] ? at : [])),
  }
}

/** The unknown columns, and the keys of any object in a column that is not simply copied. */
function* listUnknownCells(found: SourceRecord, layout: Layout): Generator<[string, unknown]> {
  for (const position of layout.unknown)
    yield [found.columns[position] ?? '', found.cells[position]]
  for (const position of layout.notCopied) {
    const inner = unpack(found.cells[position])
    if (!isObject(inner)) continue
    // Keycloak keeps each attribute as a list.
    for (const [key, value] of Object.entries(inner))
      yield [`${found.columns[position]}.${key}`, Array.isArray(value) ? value[0] : value]
  }
}

export function createReader(
  source: Source | undefined,
  options: ReaderOptions,
): (record: SourceRecord) => Reading | Refusal {
  // Objects of JSON leave out what they do not have, so one file has several.
  const layouts = new Map<string, Layout>()
  let last: { columns: string[]; layout: Layout } | undefined
  function layoutOf(columns: string[]): Layout {
    if (last?.columns === columns) return last.layout
    const key = JSON.stringify(columns)
    if (layouts.size >= MOST_LAYOUTS_KEPT) layouts.clear()
    const layout = layouts.get(key) ?? findLayout(columns, source, options.userFields)
    layouts.set(key, layout)
    last = { columns, layout }
    return layout
  }
  const unescape = source?.unescape ?? unescapeFormula

  return (raw) => {
    const record = options.isCsv
      ? new SourceRecord(raw.columns, (raw.cells as string[]).map(unescape))
      : (source?.expand?.(raw) ?? raw)
    const layout = layoutOf(record.columns)
    const values: Values = {}
    for (const [field, position] of layout.positions) values[field] = toCell(record.cells[position])
    const worked = source?.read?.(record, options)
    if (isRefusal(worked)) return worked
    for (const [field, value] of Object.entries(worked ?? {}))
      if (value !== undefined) Object.assign(values, { [field]: value })
    if (options.unverified) values.email_verified = ''
    applyRules(options.rules ?? [], record, values)
    const unknownCells = [...listUnknownCells(record, layout)].filter(
      ([column]) => !options.ignoredColumns?.some((name) => covers(name, column)),
    )
    applyPasswordAlone(unknownCells, values)
    return { values, found: record, layout, unknownCells }
  }
}
