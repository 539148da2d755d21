import { readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { messageOf, OperatorError } from '~/base/errors'

/** The paths of the files in THEME_DIR, without hidden ones and without its subfolders. */
export function listThemeFiles(folder: string | undefined): string[] {
  if (!folder) return []
  try {
    return readdirSync(folder)
      .filter((name) => !name.startsWith('.'))
      .map((name) => join(folder, name))
      .filter((path) => statSync(path).isFile())
      .sort()
  } catch (error) {
    throw new OperatorError(
      `THEME_DIR: set it to a folder this user can read (${messageOf(error)}).`,
    )
  }
}
