// Finds unknown columns that may keep someone out, and applies the operator's rules about them.
import { withoutAccents } from '~/input/accents'
import { unlessEmpty, isSet, isYes } from './cells'
import type { Values } from './columns'
import type { SourceRecord } from './record'

export interface StatusRule {
  option: 'disabled-if' | 'disabled-unless' | 'deleted-if'
  column: string
  /** They are in lower case. Without them, the rule matches any value but no. */
  values?: string[]
}

const KEPT_OUT =
  /\b(ban|bans|block|lock|spam|spammer|closed|frozen|expired?|expires|expiry|denied|rejected|barred|baneado|banni|guest|anonymous)\b|banned|blocked|(?<![cn])locked|lockout|suspen[ds]|disable|deactiv|inactiv|delet|removed|archived|revoked|terminated|erased|purged|trashed|discarded|(black|block|deny) ?list|quarantin|restricted|deprovision|sperr|geloscht|deaktiv|inaktiv|desactiv|bloque|supprim|eliminad/
const LET_IN =
  /^(active|activated|enabled|approved|allowed|confirmed|verified|registered|normal|ok|valid|live|aktiv|actif|activo|ativo)$/
/** A column such as `locked_until` has the end of a ban. One such as `expires_at` has its start. */
const HAS_END = /until|till\b|\b(bis|jusqu|hasta)|(ban|lock|lockout|suspension) ?(ends?|expir)/
const STATUS = /\b(status|state|statut|estado)\b/
/** These words do not change what a column is about: `is_user_active` is `active`. */
const FILLER =
  /\b(is|has|can|user|account|member|custom|konto|compte|flag|at|on|log ?in|sign ?in)\b/g
/** Columns with these words only describe a ban, or are about something other than the account. */
const BESIDE_THE_POINT =
  /\b(reason|count|attempts|version|token|code|password|session|trial|subscription|plan|card|notifications?|newsletter|self)\b/

/** Turns `isBanned` into "is banned". */
export function wordsOf(text: string): string {
  return withoutAccents(text.slice(0, 100))
    .replace(/([a-z])(?=[A-Z])/g, '$1 ')
    .toLowerCase()
    .replace(/[^a-z]+/g, ' ')
    .trim()
}

export function soundsKeptOut(cell: string): boolean {
  return KEPT_OUT.test(wordsOf(cell))
}

/** If the column looks like a ban or a status, returns a test of whether a cell may keep someone out. */
export function findBanTest(column: string): ((cell: string) => boolean) | undefined {
  const words = wordsOf(column)
  const core = words.replace(FILLER, '').replace(/^is/, '').trim()
  const letsIn = (cell: string) => isYes(cell) || LET_IN.test(cell.toLowerCase())
  if (BESIDE_THE_POINT.test(words)) return undefined
  if (KEPT_OUT.test(words)) return isSet
  if (LET_IN.test(core) || /^can (log|sign) ?in$/.test(words))
    return /^(confirmed|verified|registered)$/.test(core) ? undefined : (cell) => !letsIn(cell)
  // A column "state" often holds a place, and `marital_status` is not about the account.
  if (STATUS.test(words) && words !== 'state' && !core.includes(' '))
    return (cell) => !!unlessEmpty(cell) && !letsIn(cell)
  return STATUS.test(words) || /\b(type|role)\b/.test(words) ? soundsKeptOut : undefined
}

/** Parses `status=banned,locked`, or just `suspended`. */
export function parseRule(option: StatusRule['option'], text: string): StatusRule {
  const [column = '', values] = text.split(/=(.*)/s)
  return { option, column, values: values?.split(',').map((value) => value.trim().toLowerCase()) }
}

export function matchesRule({ column, values }: StatusRule, record: SourceRecord): boolean {
  const cell = record.text(column) ?? ''
  return values ? values.includes(cell.toLowerCase()) : isSet(cell)
}

export function applyRules(rules: StatusRule[], record: SourceRecord, values: Values): void {
  for (const rule of rules) {
    if (matchesRule(rule, record) === (rule.option === 'disabled-unless')) continue
    if (rule.option === 'disabled-if' && !rule.values && HAS_END.test(wordsOf(rule.column)))
      values[`until.${rule.column}`] = record.text(rule.column)
    else
      values[`${rule.option === 'deleted-if' ? 'deleted' : 'disabled'}.--${rule.option}`] = 'true'
  }
}
