// Reads a file once before the import, to find what the operator must be told or asked first.
import { OperatorError } from '~/base/errors'
import { memoize } from '~/base/memoize'
import { isRefusal, type Outcome } from '~/base/outcome'
import { quote } from '../rows/cells'
import { orderShownBy, type DateOrder } from '../rows/date'
import { rolesOf, type GroupNames } from '../rows/groups'
import type { Reading } from '../rows/reader'
import { namesColumn, simplifyName, toCell } from '../rows/record'
import { datesIn } from '../rows/row'
import { endOfBan, isDeleted, readBan } from '../rows/status'
import { matchesRule, soundsKeptOut, findBanTest } from '../rows/status-rules'
import type { StatusRule } from '../rows/status-rules'
import { GroupQuestions } from './group-questions'
import type { Place } from '../formats/split'

const MOST_COLUMNS_NOTED = 30
const MOST_COLUMNS_ASKED = 10
const MOST_VALUES_SHOWN = 6
const MOST_TESTS_KEPT = 10_000

/** Holds a row of the file, or why it could not be read. Even then, its address may be known. */
export type FileRow = Place & Outcome<Reading> & { email?: string }

/** Holds the operator's options about unknown columns and about roles. */
export interface Answers {
  rules?: StatusRule[]
  groupNames?: GroupNames
}

export interface Findings {
  /** How many rows have each address that is in more than one. */
  repeats: Map<string, number>
  /** Set if the file's dates show that the day comes first, or that the month does, but not both. */
  dateOrder?: DateOrder
}

interface Question {
  line: number
  rows: number
  values: Set<string>
}

function findTest(column: string, answers: Answers): ((cell: string) => boolean) | undefined {
  const rule = answers.rules?.find((one) => simplifyName(one.column) === simplifyName(column))
  // With a rule for the value "banned", the import must still ask about "suspended".
  if (rule) return rule.option === 'disabled-unless' ? undefined : soundsKeptOut
  return findBanTest(column.replace(/.*\./s, '') || column)
}

function ask(questions: Map<string, Question>): OperatorError {
  const found = [...questions].map(
    ([column, { line, rows, values }]) =>
      `  ${quote(column)} has ${[...values].map(quote).join(', ')} in ${rows} of the rows, first on line ${line}.`,
  )
  return new OperatorError(`Nothing was imported. The old system may have kept some of these people out:
${found.join('\n')}
Say what each column means, and import again:
  --disabled-if COLUMN[=VALUES]       they come as disabled, as with --disabled-if locked_at
  --disabled-unless COLUMN[=VALUES]   the others do, as with --disabled-unless status=active,trial
  --deleted-if COLUMN[=VALUES]        they are not imported
  --ignore-column COLUMN              it keeps nobody out`)
}

/** Reads every row. Throws if the operator has to answer a question first. */
export async function survey(
  rows: AsyncIterable<FileRow>,
  answers: Answers,
  note: (text: string) => void,
): Promise<Findings> {
  const ignored = new Set<string>()
  const testOf = memoize(MOST_TESTS_KEPT, (column: string) => findTest(column, answers))
  const questions = new Map<string, Question>()
  const unseen = new Set(answers.rules)
  const groups = new GroupQuestions(answers.groupNames)
  const addresses = new Set<string>()
  const repeats = new Map<string, number>()
  const orders = new Set<DateOrder>()

  function look(column: string, value: unknown, line: number): void {
    if (!testOf(column)?.(toCell(value))) return
    const question = questions.get(column) ?? { line, rows: 0, values: new Set() }
    if (questions.size < MOST_COLUMNS_ASKED) questions.set(column, question)
    if (question.values.size < MOST_VALUES_SHOWN) question.values.add(toCell(value))
    question.rows++
  }

  function countAddress(email: string): void {
    if (addresses.has(email)) repeats.set(email, (repeats.get(email) ?? 1) + 1)
    // Stores a copy, since a string that was cut from the file's text keeps that text in memory.
    else addresses.add(structuredClone(email))
  }

  for await (const row of rows) {
    const isLeftOut = row.ok && isDeleted(row.values)
    if (row.email && !isLeftOut) countAddress(row.email)
    if (!row.ok) continue
    for (const order of datesIn(row.values).map(orderShownBy)) if (order) orders.add(order)
    for (const column of row.layout.ignored)
      if (ignored.size <= MOST_COLUMNS_NOTED) ignored.add(column)
    for (const rule of unseen)
      if (rule.values ? matchesRule(rule, row.record) : row.record.value(rule.column) !== undefined)
        unseen.delete(rule)
    if (isLeftOut) continue
    for (const role of rolesOf(row.values)) groups.look(role, row.line)
    // Asks only about a row that would be let in, now or when its ban ends.
    const ban = row.unknownCells.length > 0 && readBan(row.values)
    if (!ban || (!isRefusal(ban) && endOfBan(ban) === Infinity)) continue
    for (const [column, value] of row.unknownCells) look(column, value, row.line)
  }

  for (const { option, column, values } of unseen)
    throw new OperatorError(
      `--${option}: no row has ${values ? `${values.map(quote).join(' or ')} in ` : ''}a column ${quote(column)}.`,
    )
  if (questions.size > 0) throw ask(questions)
  groups.ask()
  const names = [...ignored].filter(
    (name) => !answers.rules?.some(({ column }) => namesColumn(column, name)),
  )
  const shown = names.map((name, index) => (index < MOST_COLUMNS_NOTED ? quote(name) : 'and more'))
  if (names.length > 0) note(`Columns that are not imported: ${shown.join(', ')}.`)
  return { repeats, dateOrder: orders.size === 1 ? [...orders][0] : undefined }
}
