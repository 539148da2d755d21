// Describes a system whose export the import recognises. Add a new one to the list in index.ts.
import type { Refusal } from '~/base/outcome'
import type { Target, Values } from '../rows/columns'
import type { SourceRecord } from '../rows/record'

/** The first records of a file. */
export interface Sample {
  records: SourceRecord[]
  isCsv: boolean
  /** Whether any of the records has any of these columns. */
  has(...paths: string[]): boolean
}

export interface SourceOptions {
  /** The text of the file that `--hash-config` names. */
  hashConfig?: string
  /** When the file was last changed, which is no earlier than its export. */
  writtenAt: Date
  /** Holds Keycloak's realm without its users, if the source has `readsRealm` and the export has one. */
  realm?: SourceRecord
}

/** Columns that a source does not name are matched by their names, as in any other file. */
export interface Source {
  /** Completes the sentence "The file was read as". */
  name: string
  recognises(sample: Sample): boolean
  /** Maps columns to the fields that take their cells unchanged. */
  columns?: Record<string, Target>
  /** Lists the columns that `read` understands, with spaces between them. */
  reads?: string
  /** Lists the columns that only look like ours, or like a ban. */
  ignores?: string
  readsRealm?: true
  read?(record: SourceRecord, options: SourceOptions): Values | Refusal
  /** Returns what the operator must know about this file, above all what it does not show. */
  caveats?(sample: Sample, options: SourceOptions): (string | false)[]
  /** Undoes the system's escaping of a CSV cell. */
  unescape?: (cell: string) => string
  /** Adds columns for values that a JSON object holds in some other form. */
  expand?(record: SourceRecord): SourceRecord
  /** Returns the columns of a CSV file without a header, if its first row looks like this system's. */
  headerFor?(cells: string[]): string[] | undefined
}
