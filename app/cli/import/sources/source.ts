// A system whose export the import recognises. Add a new one to the list in index.ts.
import type { Refusal } from '~/base/outcome'
import type { Target, Values } from '../rows/columns'
import type { SourceRecord } from '../rows/record'

/** The first records of a file. */
export interface Sample {
  records: SourceRecord[]
  isCsv: boolean
  /** Whether any of them has any of these columns. */
  has(...paths: string[]): boolean
}

export interface SourceOptions {
  /** The text of the file that `--hash-config` names. */
  hashConfig?: string
  /** When the file was last changed, which is no earlier than its export. */
  writtenAt: Date
  /** For a source with `readsRealm`: Keycloak's realm without its users, if the export has it. */
  realm?: SourceRecord
}

/** Columns that a source does not name are matched by their names, as in any other file. */
export interface Source {
  /** Follows "The file is read as". */
  name: string
  recognises(sample: Sample): boolean
  /** Columns whose cells we take as they are. */
  columns?: Record<string, Target>
  /** The columns that `read` understands, with spaces between them. */
  reads?: string
  /** Columns that only look like ours, or like a ban. */
  ignores?: string
  readsRealm?: true
  read?(record: SourceRecord, options: SourceOptions): Values | Refusal
  /** What the operator must know about this file, above all what it does not show. */
  caveats?(sample: Sample, options: SourceOptions): (string | false)[]
  /** Undoes what it does to each cell of a CSV file. */
  unescape?: (cell: string) => string
  /** Makes columns of what an object of JSON has in some other form. */
  expand?(record: SourceRecord): SourceRecord
  /** For CSV without a header: the columns, if this first row is one of its rows. */
  headerFor?(cells: string[]): string[] | undefined
}
