// Reads a file as the import does, without a database.
import { writeFileSync } from 'node:fs'
import { onTestFinished } from 'vitest'
import { parseRow } from '~/cli/import/rows/row'
import { isDeleted } from '~/cli/import/rows/status'
import { openUsersFile } from '~/cli/import/users-file'
import { tempDir } from './net'

/** `name` is the file's, and `beside` has other files for its folder. */
export async function read(content, { name = 'users.csv', beside, ...options } = {}, userFields) {
  const folder = tempDir()
  onTestFinished(folder.remove)
  for (const [file, text] of Object.entries({ ...beside, [name]: content }))
    writeFileSync(`${folder.path}/${file}`, text)
  const notes = []
  const path = `${folder.path}/${name}`
  const file = await openUsersFile(path, undefined, (note) => notes.push(note), userFields, options)
  const [rows, states] = [[], []]
  for await (const found of file.rows()) {
    const parsed = found.ok ? parseRow(found.values, undefined, {}, options.groupNames) : found
    rows.push(parsed.ok ? parsed.row : `line ${found.line}: ${parsed.detail}`)
    if (found.ok && isDeleted(found.values)) states.push('deleted')
    else states.push(!parsed.ok ? 'rejected' : parsed.row.disabled ? 'disabled' : 'active')
  }
  return { rows, states, notes, file }
}

/** CSV in which each row has an address of its own. */
export const table = (header, ...rows) =>
  [`email,${header}`, ...rows.map((row, n) => `u${n}@example.com,${row}`)].join('\n')
