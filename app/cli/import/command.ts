// Runs `countersign users import`: reads its options, prints its results and writes the audit log.
import { basename } from 'node:path'
import { audit, type AuditAction } from '~/accounts/admin/audit-log'
import { OperatorError, orExplain } from '~/base/errors'
import { LIFETIMES } from '~/base/limits'
import { pick } from '~/base/objects'
import { isRefusal } from '~/base/outcome'
import { counted, DAY } from '~/base/time'
import type { RowResult } from './accounts/import-rows'
import { describe } from '~/http/words'
import { GROUP_NAME_RULE, parseGroup } from '~/input/group'
import type { DateOrder } from './rows/date'
import { roleKey } from './rows/groups'
import { readHashConfig } from './sources/firebase'
import { parseRule } from './rows/status-rules'
import { openUsersFile, type FileOptions } from './users-file'
import type { Place } from './formats/split'
import { readTextFile } from '~/server/text-file'
import { ProgressBar } from '../progress-bar'
import { commandActor, print, withApp, type JsonOption } from '../shared'
import { runImport } from './run'

export interface ImportOptions extends JsonOption {
  dryRun?: boolean
  encoding?: string
  dateOrder?: DateOrder
  hashConfig?: string
  dropUnknownHashes?: boolean
  unverified?: boolean
  withErased?: boolean
  disabledIf?: string[]
  disabledUnless?: string[]
  deletedIf?: string[]
  ignoreColumn?: string[]
  group?: string[]
}

/** Limits the list that --json prints. Standard error has every rejection. */
const MOST_REJECTIONS_IN_JSON = 1000

function loadHashConfig(path: string): string {
  const text = orExplain(`--hash-config: ${path} cannot be read`, () => readTextFile(path))
  if (readHashConfig(text)) return text
  throw new OperatorError(
    `--hash-config: ${path} must have base64_signer_key, base64_salt_separator, rounds and mem_cost, as Firebase's console shows them.`,
  )
}

/** Parses `Sales/EMEA=sales`, or `admin=` for no group. */
function parseGroupName(text: string): [role: string, group: string | null] {
  const [, role, typed = ''] = /^(.+)=(.*)$/s.exec(text) ?? []
  const group = typed.trim() ? parseGroup(typed) : null
  if (role && group !== undefined) return [roleKey(role), group]
  throw new OperatorError(`--group: write ROLE=GROUP. A group's name has ${GROUP_NAME_RULE}.`)
}

function toFileOptions(options: ImportOptions): FileOptions {
  const { disabledIf = [], disabledUnless = [], deletedIf = [], hashConfig } = options
  return {
    hashConfig: hashConfig && loadHashConfig(hashConfig),
    unverified: options.unverified,
    ignoredColumns: options.ignoreColumn,
    groupNames: options.group && new Map(options.group.map(parseGroupName)),
    rules: [
      ...disabledIf.map((text) => parseRule('disabled-if', text)),
      ...disabledUnless.map((text) => parseRule('disabled-unless', text)),
      ...deletedIf.map((text) => parseRule('deleted-if', text)),
    ],
  }
}

export async function importUsers(path: string, options: ImportOptions): Promise<void> {
  const { dryRun = false, encoding } = options
  const fileOptions = toFileOptions(options)
  const bar = new ProgressBar()
  const rejections: { line: number; record?: number; column: string | null; reason: string }[] = []

  function onRemark(remark: string, { line, recordNumber }: Place, result: RowResult): void {
    bar.print(remark)
    if (!isRefusal(result) || rejections.length === MOST_REJECTIONS_IN_JSON) return
    const { field: column, text: reason } = describe(result)
    rejections.push({ line, record: recordNumber, column, reason })
  }

  await withApp(async ({ app, settings }) => {
    const note = (text: string) => bar.print(text)
    const fields = Object.keys(app.config.fields)
    const file = await openUsersFile(path, encoding, note, fields, fileOptions)
    const addAuditEntry = async (action: AuditAction, detail: string) =>
      dryRun || app.db.write((tx) => audit(tx, commandActor(), action, undefined, detail))

    // An import that is interrupted has only the first entry.
    await addAuditEntry('users.import-start', basename(path))
    const totals = await runImport(app, file, {
      ...pick(options, 'dryRun', 'dateOrder', 'dropUnknownHashes', 'withErased'),
      groupNames: fileOptions.groupNames,
      // Some of an operator's changes show only in the audit log, so this cannot be longer than that.
      recentMs: Math.min(LIFETIMES.importCompletion, (settings.AUDIT_LOG_DAYS ?? Infinity) * DAY),
      issuers: settings,
      onProgress: (share, { rows }) => bar.update(share, counted(rows, 'row')),
      onRemark,
    }).finally(() => bar.clear())
    const completed = totals.completed ? `, ${totals.completed} completed` : ''
    const counts = `${totals.imported} imported (${totals.administrators} in admin)${completed}, ${totals.skipped} skipped, ${totals.rejected} rejected`
    await addAuditEntry('users.import', `${basename(path)}: ${counts}`)

    const { caveats } = file
    const source = file.source?.name ?? null
    const readAs = `The file was read as ${source ?? 'a plain list of users, by the names of its columns'}.`
    const text = [readAs, totals.summarise(dryRun), ...caveats].join('\n')
    print(options, { dryRun, source, caveats, ...totals, rejections }, text)
    if (totals.rejected > 0) process.exitCode = 1
  })
}
